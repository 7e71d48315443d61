/**
 * Whether Espruino may run a file of this name, although it could as well be data. `require` takes
 * any file for a module, and a Bangle.js runs what its settings and its apps' records name.
 * @warm
 */
export function mayRun(name: string): boolean {
  // An inbox calls an object without a name "unnamed", or "unnamed-1".
  if (name.indexOf(".") < 0) return name.split("-")[0] !== "unnamed";
  return name.substr(-5) === ".info" || name === "setting.json";
}
