// The boards' declarations name interfaces of board/**/runtime.d.ts. Those files cannot be shipped
// as they are, since their globals would clash with Node's and the browser's.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";

const FOLDER = "dist/es5/board";
const MODULE = join(FOLDER, "runtimeTypes");

const filesIn = (folder, ending) =>
  readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith(ending))
    .map((file) => join(folder, file));

/** Makes a module of those interfaces, and imports it wherever one is named. */
export function writeRuntimeTypes() {
  const ambient = filesIn("board", "runtime.d.ts").map((path) => readFileSync(path, "utf8"));
  const found = [...ambient.join("\n").matchAll(/^interface ((?:Espruino|Kaluma)\w+) [^]*?^}/gm)];
  const aliases = ambient.join("\n").match(/^type .*;$/gm) ?? [];
  const names = [...new Set(found.map(([, name]) => name))];
  for (const path of filesIn(FOLDER, ".d.ts")) {
    const text = readFileSync(path, "utf8");
    const used = names.filter((name) => new RegExp(`\\b${name}\\b`).test(text));
    const from = "./" + relative(dirname(path), MODULE).replaceAll("\\", "/");
    if (used.length)
      writeFileSync(path, `import type { ${used.join(", ")} } from "${from}.js";\n${text}`);
  }
  // A program may have its runtime's objects typed in any way, so no member is demanded.
  const whole = `declare namespace Whole {\n${[...aliases, ...found.map(([text]) => text)].join("\n")}\n}\n`;
  const partial = names.map((name) => `export type ${name} = Partial<Whole.${name}>;\n`);
  writeFileSync(`${MODULE}.d.ts`, whole + partial.join(""));
}
