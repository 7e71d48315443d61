// The type declarations, in a form that compiles in a user's project.

import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import ts from "typescript";

const FOLDER = "dist/es5/board";
const MODULE = join(FOLDER, "runtimeTypes");

const filesIn = (folder, ending) =>
  readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith(ending))
    .map((file) => join(folder, file));

/** Node's resolution demands an extension on relative imports. */
export function writeModule(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text.replace(/((?:from |import\(|import )"\.[^"]*)"/g, '$1.js"'));
}

/**
 * The boards' declarations name interfaces of the runtime.d.ts files, whose globals would clash with
 * Node's and the browser's. This makes a module of them, and imports it wherever one is named.
 */
function writeRuntimeTypes() {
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

/** Of the host's entry points and all that they import. Those of the boards must have been written. */
export function writeDeclarations() {
  const { options } = ts.getParsedCommandLineOfConfigFile("tsconfig.json", {}, ts.sys);
  const only = { declaration: true, emitDeclarationOnly: true, noCheck: true, outDir: "dist/lib" };
  const roots = ["src", "host/node", "host/browser", "sim"].map((folder) => `${folder}/index.ts`);
  const host = ts.createCompilerHost(options);
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseNone;
  ts.createProgram(roots, { ...options, ...only }, host).emit(undefined, writeModule);
  writeRuntimeTypes();
}
