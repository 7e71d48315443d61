/** Whether a file is certainly code, and may hold a password: a boot file, a script or a module in use. */
export function isCode(name: string): boolean {
  return (
    name[0] === "." ||
    name.substr(-3).toLowerCase() === ".js" ||
    // The library's modules are "obex" and "obex-…", with no extension.
    (name.substr(0, 4) === "obex" && name.indexOf(".") < 0) ||
    Modules.getCached().indexOf(name) >= 0
  );
}
