// Asks the compiler which property names the bundler must leave alone.

import ts from "typescript";

/** Every member of JavaScript's own objects and of the runtimes' APIs. */
function runtimeNames(program) {
  const names = new Set(["__proto__"]);
  const visit = (node) => {
    if (ts.isTypeElement(node) && node.name) names.add(node.name.text);
    ts.forEachChild(node, visit);
  };
  program
    .getSourceFiles()
    .filter((file) => file.isDeclarationFile)
    .forEach(visit);
  return names;
}

function isHidden(symbol) {
  return (symbol.declarations ?? []).some(
    (node) =>
      ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private ||
      ts.isInternalDeclaration(node, node.getSourceFile()),
  );
}

/** Every name that a user can reach from what a module exports. */
function publicNames(program, path) {
  const checker = program.getTypeChecker();
  const names = new Set();
  const seen = new Set();
  const visitMember = (symbol) => {
    if (isHidden(symbol)) return;
    names.add(symbol.name);
    visit(checker.getTypeOfSymbol(symbol));
  };
  const visit = (type) => {
    if (seen.has(type)) return;
    seen.add(type);
    if (type.isUnionOrIntersection()) return type.types.forEach(visit);
    if (checker.isArrayType(type)) return checker.getTypeArguments(type).forEach(visit);
    const foreign = type.symbol?.declarations?.some(
      (node) => node.getSourceFile().isDeclarationFile,
    );
    if (foreign || !(type.flags & ts.TypeFlags.Object)) return;
    type.getProperties().forEach(visitMember);
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      signature.parameters.forEach((parameter) => visit(checker.getTypeOfSymbol(parameter)));
      visit(signature.getReturnType());
    }
  };
  const module = checker.getSymbolAtLocation(program.getSourceFile(path));
  checker.getExportsOfModule(module).forEach(visitMember);
  return names;
}

/** Writes names.json, so that bundling for a board needs no compiler. */
export function propertyNames(tsconfig, modules) {
  return {
    name: "property-names",
    generateBundle() {
      const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: console.error };
      const { fileNames, options } = ts.getParsedCommandLineOfConfigFile(tsconfig, {}, host);
      const program = ts.createProgram(fileNames, options);
      const names = {
        runtime: [...runtimeNames(program)].filter(Boolean),
        modules: Object.fromEntries(
          modules.map((path) => [path.match(/([^/]+)\.ts$/)[1], [...publicNames(program, path)]]),
        ),
      };
      this.emitFile({ type: "asset", fileName: "names.json", source: JSON.stringify(names) });
    },
  };
}
