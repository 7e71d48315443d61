// Compiles src/ and board/ to ES5: with qualified names for this bundler, and with their own for
// makers who have another.

import { relative } from "node:path";
import ts from "typescript";
import { digestOf } from "../cache";
import { Compiled, COMPILED } from "../library/compiled";
import { inDist, writeInDist } from "../paths";
import { flattenClasses } from "./flatten";
import { Names } from "./names";
import { qualify } from "./qualify";
import { Shapes } from "./shapes";

const ROOT = inDist("..");
const ENTRY = /^board\/(\w+\/index|espruino\/modules\/.+)\.js$/;
const DECLARATIONS = { declaration: true, emitDeclarationOnly: true, noCheck: true };
/** No name or text in the library has a $ of its own before a letter. A test sees to that. */
const QUALIFIER = /\w*\$(?=[a-z_])/gi;

const pathOf = (file: string): string => relative(ROOT, file).replaceAll("\\", "/");

/** Each output by its path in the project. */
function emit(program: ts.Program): Record<string, string> {
  const files: Record<string, string> = {};
  program.emit(undefined, (file, text) => {
    // Node's resolution demands the extension.
    text = text.replace(/((?:from |import\(|import )"\.[^"]*)"/g, '$1.js"');
    if (file.endsWith(".js")) text = flattenClasses(text);
    const helper = /(?<![.\w])__[a-z]\w+\(/.exec(text);
    if (helper) throw new Error(`${file} needs TypeScript's ${helper[0]}), which boards lack`);
    files[pathOf(file)] = text;
  });
  return files;
}

function assertSound(program: ts.Program): void {
  const problems = ts.getPreEmitDiagnostics(program);
  if (problems.length) throw new Error(ts.formatDiagnostics(problems, ts.createCompilerHost({})));
}

export function compileForBoards(): void {
  const { fileNames, options } = ts.getParsedCommandLineOfConfigFile(
    `${ROOT}/board/tsconfig.json`,
    { noEmitHelpers: true },
    { ...ts.sys, onUnRecoverableConfigFileDiagnostic: console.error },
  )!;
  const program = ts.createProgram(fileNames, { ...options, ...DECLARATIONS });
  const checker = program.getTypeChecker();
  const names = new Names(program);
  const host = ts.createCompilerHost(options);
  const getSourceFile: typeof host.getSourceFile = (name, version) => {
    const file = program.getSourceFile(name)!;
    return file.isDeclarationFile
      ? file
      : ts.createSourceFile(name, qualify(file, checker, names), version);
  };
  const qualified = ts.createProgram(fileNames, options, { ...host, getSourceFile });
  assertSound(qualified);

  const shapes = new Shapes(checker, names);
  const compiled: Compiled = {
    modules: emit(qualified),
    entries: {},
    shapes: shapes.all,
    families: names.families(),
  };
  for (const file of program.getSourceFiles()) {
    const path = pathOf(file.fileName).replace(/\.ts$/, ".js");
    if (ENTRY.test(path)) compiled.entries[path] = shapes.ofExports(file);
  }
  compiled.digest = digestOf(JSON.stringify(compiled));
  writeInDist(COMPILED, JSON.stringify(compiled));
  for (const [path, text] of Object.entries({ ...compiled.modules, ...emit(program) }))
    writeInDist(`es5/${path}`, text.replace(QUALIFIER, ""));
}
