// A class that is marked @standalone is never used as its base class, so that the methods which it
// overrides are for programs alone. This fails the build if the library does use it so.

import ts from "typescript";
import { eachDescendant, failAt, isMarked } from "./names";

function markedClassOf(type: ts.Type | undefined): ts.ClassDeclaration | undefined {
  const declaration = type?.getNonNullableType().symbol?.valueDeclaration;
  const marked =
    declaration && ts.isClassDeclaration(declaration) && isMarked(declaration, "standalone");
  return marked ? declaration : undefined;
}

function check(node: ts.Expression, checker: ts.TypeChecker): void {
  const type = checker.getTypeAtLocation(node).getNonNullableType();
  const own = !type.getConstructSignatures().length && markedClassOf(type);
  if (!own) return;
  const [base] = type.getBaseTypes() ?? [];
  const { parent } = node;
  const called =
    ts.isPropertyAccessExpression(parent) &&
    parent.expression === node &&
    ts.isCallExpression(parent.parent);
  const inherited =
    called && parent.parent.getChildAt(0) === parent && base?.getProperty(parent.name.text);
  if (inherited || (base && checker.getContextualType(node)?.getNonNullableType() === base))
    failAt(node, `${own.name!.text} is marked @standalone, but is used as its base class`);
}

export function standaloneClasses(program: ts.Program): string[] {
  const names: string[] = [];
  for (const file of program.getSourceFiles().filter((one) => !one.isDeclarationFile)) {
    eachDescendant(file, (node) => {
      if (ts.isClassDeclaration(node) && isMarked(node, "standalone")) names.push(node.name!.text);
      const isValue =
        ts.isIdentifier(node) ||
        ts.isPropertyAccessExpression(node) ||
        ts.isCallLikeExpression(node);
      if (isValue && ts.isExpression(node)) check(node, program.getTypeChecker());
    });
  }
  return names;
}
