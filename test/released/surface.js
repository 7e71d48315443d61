// What a built checkout shows to users: its declarations and its commands.

import fs from "node:fs";
import { createRequire } from "node:module";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";

/** How far to follow arguments, results and members: far enough for `new A({ b }).c({ d })`. */
const DEPTH = 2;

/** Each import or Espruino module, with the path of its declarations. */
function entryPoints(root) {
  const { name, exports } = JSON.parse(fs.readFileSync(join(root, "package.json")));
  const imports = Object.entries(exports).filter(([, { types }]) => types);
  const modules = fs.readdirSync(join(root, "dist/espruino")).map((file) => basename(file, ".js"));
  return [
    ...imports.map(([path, { types }]) => [name + path.slice(1), join(root, types)]),
    ...modules.map((one) => [one, join(root, `dist/es5/board/espruino/modules/${one}.d.ts`)]),
  ];
}

/**
 * For each entry point and export: whether it is a `value`, the paths that it `has`, and those
 * that it `needs` of a user. "new(1).charset" is a member of the constructor's second argument,
 * and "open()" is a result.
 */
export function declarationsOf(root) {
  const ts = createRequire(import.meta.url)("typescript");
  const entries = entryPoints(root);
  const program = ts.createProgram(
    entries.map(([, path]) => path),
    { lib: ["lib.es5.d.ts"], types: [], strict: true, module: 99, moduleResolution: 100 },
  );
  const checker = program.getTypeChecker();
  const isPublic = ({ declarations: [node] = [], name }) =>
    node &&
    name !== "prototype" &&
    !node.getSourceFile().fileName.includes("/node_modules/") &&
    !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier);

  function describe(exported) {
    const isAlias = exported.flags & ts.SymbolFlags.Alias;
    const symbol = isAlias ? checker.getAliasedSymbol(exported) : exported;
    const [has, needs] = [new Set(), new Set()];
    /** @param given the user supplies a value of this type */
    function visit(type, path, depth, given) {
      if (type.isUnion()) {
        const single = type.types.filter(({ flags }) => flags & ts.TypeFlags.Object).length === 1;
        return type.types.forEach((one) => visit(one, path, depth, given && single));
      }
      if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) return;
      for (const member of type.getProperties().filter(isPublic)) {
        const inner = `${path}.${member.name}`;
        has.add(inner);
        const plain = !type.isClass();
        if (given && plain && !(member.flags & ts.SymbolFlags.Optional)) needs.add(inner);
        if (depth < DEPTH && member.flags & ts.SymbolFlags.Method)
          visit(checker.getTypeOfSymbol(member), inner, depth + 1, false);
      }
      if (depth > DEPTH) return;
      for (const signature of type.getCallSignatures()) visitCall(signature, path, depth);
      for (const signature of type.getConstructSignatures())
        visitCall(signature, path + "new", depth);
    }
    function visitCall(signature, path, depth) {
      if (signature.declaration?.getSourceFile().fileName.includes("/node_modules/")) return;
      signature.parameters.forEach((parameter, index) => {
        const type = checker.getTypeOfSymbol(parameter);
        has.add(`${path}(${index})`);
        if (index < signature.minArgumentCount) needs.add(`${path}(${index})`);
        if (!type.isClass()) visit(type, `${path}(${index})`, DEPTH + 1, true);
      });
      const result = signature.getReturnType();
      if (!depth) visit(result, `${path}()`, path === "new" ? 0 : DEPTH + 1, false);
    }
    const value = !!(symbol.flags & ts.SymbolFlags.Value);
    if (value) visit(checker.getTypeOfSymbol(symbol), "", 0, false);
    else visit(checker.getDeclaredTypeOfSymbol(symbol), "", DEPTH, true);
    const typeOnly = exported.declarations.some(ts.isTypeOnlyExportDeclaration);
    return { value: value && !typeOnly, has: [...has], needs: [...needs] };
  }

  const exportsOf = (path) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)));
  return Object.fromEntries(
    entries.map(([entry, path]) => [
      entry,
      Object.fromEntries(exportsOf(path).map((one) => [one.name, describe(one)])),
    ]),
  );
}

/** For each command and alias: the spellings that it `has`, and what it `needs`. */
export async function commandsOf(root) {
  const main = join(root, "dist/lib/host/cli/main.js");
  const { Command } = createRequire(main)("commander");
  const { parseAsync } = Command.prototype;
  let program;
  Command.prototype.parseAsync = async function () {
    program = this;
  };
  try {
    await (await import(pathToFileURL(main))).main(["node", "tiny-obex", "--help"]);
  } finally {
    Command.prototype.parseAsync = parseAsync;
  }
  const spellings = ({ short, long, required, argChoices = [], envVar }) => [
    ...[short, long].filter(Boolean).map((flag) => flag + (required ? "=" : "")),
    ...argChoices.map((choice) => `${long}=${choice}`),
    ...(envVar ? [`${long}=$${envVar}`] : []),
  ];
  const describe = ({ options, registeredArguments: values }) => ({
    has: [
      ...options.flatMap(spellings),
      ...values.flatMap(({ variadic }, at) => (variadic ? [`${at}`, `${at}...`] : [`${at}`])),
    ],
    needs: [
      ...options.filter(({ mandatory }) => mandatory).map(({ long }) => long),
      ...values.flatMap(({ required }, at) => (required ? [`${at}`] : [])),
    ],
  });
  return Object.fromEntries(
    [program, ...program.commands].flatMap((command) =>
      [command.name(), ...command.aliases()].map((name) => [name, describe(command)]),
    ),
  );
}
