// The modules for Espruino's `require`. Any program may use them, so all that is public stays.

import { posix } from "node:path";
import { assertRunnable } from "../check/index";
import { optimiseModules } from "../passes/index";
import { compiled } from "./compiled";
import { Exposure, extendable } from "./Exposure";
import { link } from "./link";

/** By name. */
export async function bundleModules(): Promise<Map<string, string>> {
  const entries = Object.entries(compiled().entries).filter(([path]) => path.includes("/modules/"));
  const exposed = entries.map(([, exports]) => {
    const exposure = new Exposure();
    for (const { shape } of Object.values(exports)) exposure.expose(shape);
    return exposure.result("");
  });
  const linked: string[] = [];
  for (const [path, exports] of entries) {
    const names = Object.keys(exports);
    const entry = `import {${names}} from "/${path}"; ${extendable(names, exports)} export {${names}};`;
    linked.push(await link(entry, "espruino"));
  }

  const modules = new Map<string, string>();
  for (const [index, code] of (await optimiseModules(linked, exposed)).entries()) {
    const name = posix.basename(entries[index][0], ".js");
    assertRunnable(code, "espruino", name);
    modules.set(name, code);
  }
  return modules;
}
