// The modules for Espruino's `require`. Any program may use them, so all that is public stays.

import { posix } from "node:path";
import { cached } from "./cache";
import { assertRunnable } from "./check";
import { compiled } from "./compiled";
import { Exposure } from "./Exposure";
import { fold, link } from "./link";
import { deferClasses } from "./passes/defer";
import { forwardArguments } from "./passes/forward";
import { minify } from "./passes/minify";
import { nestFunctions } from "./passes/nest";
import { keptBy, nameProperties } from "./passes/rename";
import { shakeMethods } from "./passes/shake";
import { shelveMethods } from "./passes/shelveMethods";

/** By name. They share their private names, so they are built together. */
export async function bundleModules(): Promise<Map<string, string>> {
  const entries = Object.entries(compiled().entries).filter(([path]) => path.includes("/modules/"));
  const exposed = entries.map(([, exports]) => {
    const exposure = new Exposure(() => true);
    Object.values(exports).forEach((shape) => exposure.giveOut(shape));
    return exposure.result();
  });
  const linked: string[] = [];
  for (const [path] of entries) linked.push(await link(`export * from "/${path}";`, "espruino"));
  const shaken = shakeMethods(
    linked,
    exposed.map(({ read }) => read),
  );
  const shelved = shelveMethods(await Promise.all(shaken.map(fold)), keptBy(exposed));

  const modules = new Map<string, string>();
  for (const [index, code] of nameProperties(shelved.map(deferClasses), exposed).entries()) {
    const name = posix.basename(entries[index][0], ".js");
    const small = await cached(code, async () =>
      minify(forwardArguments(nestFunctions(code)), "espruino", { thrifty: true }),
    );
    assertRunnable(small, "espruino", name);
    modules.set(name, small);
  }
  return modules;
}
