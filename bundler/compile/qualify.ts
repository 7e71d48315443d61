// Rewrites a source file with the names of names.ts. The result is type-checked again, so a name
// that is wrong anywhere, or a @closed that is no longer true, fails the build.

import MagicString from "magic-string";
import ts from "typescript";
import { FLAT, HOT, WARM } from "../passes/marks";
import { eachDescendant, failAt, isMarked, isMember, Names } from "./names";

/** The property in `Type["name"]`, `Pick<Type, "name">`, `{ name } =` or `.name`. */
function propertyAt(node: ts.Node, checker: ts.TypeChecker): ts.Symbol | undefined {
  const { parent } = node;
  const { text } = node as ts.Identifier;
  if (ts.isLiteralTypeNode(parent) && ts.isIndexedAccessTypeNode(parent.parent))
    return checker.getTypeFromTypeNode(parent.parent.objectType).getProperty(text);
  const pick = ts.isLiteralTypeNode(parent) && ts.findAncestor(parent, ts.isTypeReferenceNode);
  if (pick && pick.typeName.getText() === "Pick")
    return checker.getTypeFromTypeNode(pick.typeArguments![0]).getProperty(text);
  if (ts.isBindingElement(parent) && ts.isObjectBindingPattern(parent.parent)) {
    if ((parent.propertyName ?? parent.name) === node)
      return checker.getTypeAtLocation(parent.parent).getProperty(text);
  }
  // A parameter that is a property has one name for both.
  return ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
}

function checkMarks(node: ts.Node): void {
  const tags = (node as { jsDoc?: ts.JSDoc[] }).jsDoc?.flatMap((comment) => comment.tags ?? []);
  for (const { tagName } of tags ?? []) {
    const hasBody = ts.isFunctionLike(node) && !!(node as ts.FunctionDeclaration).body;
    const fits: Record<string, boolean | undefined> = {
      [HOT]: hasBody,
      [WARM]: hasBody,
      [FLAT]: hasBody,
      closed: ts.isInterfaceDeclaration(node),
      visible: ts.isInterfaceDeclaration(node),
    };
    if (fits[tagName.text] === false) failAt(node, `@${tagName.text} does not apply here`);
  }
}

/** TypeScript would make a chain of `concat` calls of it, which is longer and slower. */
function addUp({ head, templateSpans }: ts.TemplateExpression, result: MagicString): void {
  result.overwrite(head.getStart(), head.end, `(${JSON.stringify(head.text)} + (`);
  for (const { literal } of templateSpans) {
    const text = literal.text && ` + ${JSON.stringify(literal.text)}`;
    result.overwrite(
      literal.getStart(),
      literal.end,
      `)${text}${ts.isTemplateTail(literal) ? ")" : " + ("}`,
    );
  }
}

export function qualify(file: ts.SourceFile, checker: ts.TypeChecker, names: Names): string {
  const result = new MagicString(file.text);
  eachDescendant(file, (node) => {
    checkMarks(node);
    if (ts.isTemplateExpression(node)) addUp(node, result);
    const isBody = ts.isBlock(node) && ts.isFunctionLike(node.parent);
    const mark = isBody && [HOT, WARM, FLAT].find((one) => isMarked(node.parent, one));
    if (mark) result.appendLeft(node.getStart() + 1, `"${mark}";`);
    if (!ts.isIdentifier(node) && !ts.isStringLiteral(node)) return;
    const { parent, text } = node;
    const declares = isMember(parent) && parent.name === node;
    let name = declares ? names.ofMember(parent) : names.ofSymbol(propertyAt(node, checker));
    if (!name) return;
    if (ts.isStringLiteral(node)) name = `"${name}"`;
    if (ts.isBindingElement(parent) && parent.name === node) name += `: ${text}`;
    if (ts.isShorthandPropertyAssignment(parent))
      name += `: ${names.ofSymbol(checker.getShorthandAssignmentValueSymbol(parent)) ?? text}`;
    result.overwrite(node.getStart(), node.end, name);
  });
  return result.toString();
}
