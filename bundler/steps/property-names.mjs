// Asks the compiler which property names the bundler must leave alone.

import ts from "typescript";

/** The members of interfaces and type literals, in declaration files or in the others. */
function interfaceNames(program, declared) {
  const names = new Set(["__proto__"]);
  const visit = (node) => {
    // Only the library's own classes implement its closed and its internal interfaces.
    const internal =
      ts.isTypeElement(node) &&
      (ts.getJSDocTags(node.parent).some(({ tagName }) => tagName.text === "closed") ||
        (ts.isMethodSignature(node) &&
          ts.isInternalDeclaration(node.parent, node.getSourceFile())));
    if (ts.isTypeElement(node) && node.name?.text && !internal) names.add(node.name.text);
    ts.forEachChild(node, visit);
  };
  program
    .getSourceFiles()
    .filter((file) => file.isDeclarationFile === declared)
    .forEach(visit);
  return [...names];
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
      // This binds the program, which gives each node its parent.
      program.getTypeChecker();
      const names = {
        runtime: interfaceNames(program, true),
        open: interfaceNames(program, false),
        modules: Object.fromEntries(
          modules.map((path) => [path.match(/([^/]+)\.ts$/)[1], [...publicNames(program, path)]]),
        ),
      };
      this.emitFile({ type: "asset", fileName: "names.json", source: JSON.stringify(names) });
    },
  };
}
