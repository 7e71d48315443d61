// Espruino hoists nothing: a function or a var exists only once its declaration has run.

import { AnyNode } from "acorn";
import { Scope, Variable } from "eslint-scope";
import { isRuntimeGlobal } from "./builtIn";
import { alwaysRunBy } from "./reach";
import { contains, statementsOf } from "./ast";
import { Reference, Tree } from "./Tree";

export interface EarlyUse {
  /** The name itself, or the call that leads to it. */
  place: AnyNode;
  variable: Variable;
  /** Whether coming to `place` ends in a ReferenceError. */
  throws: boolean;
  /** Whether it works all the same, as assigning to a global does. */
  harmless: boolean;
}

const placeOf = ({ identifier }: Reference): AnyNode => identifier as AnyNode;

/** Whether whatever runs after `node` finds the variable declared. */
function declares(node: AnyNode | null | undefined, variable: Variable): boolean {
  const does = (inner?: AnyNode | null): boolean => declares(inner, variable);
  switch (node?.type) {
    case "FunctionDeclaration":
    case "VariableDeclarator":
      return variable.defs.some((definition) => definition.node === node);
    case "VariableDeclaration":
      return node.declarations.some(does);
    case "ExportNamedDeclaration":
    case "ExportDefaultDeclaration":
      return does(node.declaration);
    case "BlockStatement":
      return node.body.some(does);
    case "IfStatement":
      return does(node.consequent) && does(node.alternate);
    case "TryStatement":
      return does(node.finalizer) || (does(node.block) && does(node.handler?.body ?? node.block));
    case "ForStatement":
      return does(node.init);
    case "ForInStatement":
    case "ForOfStatement":
      return does(node.left);

    default:
      // A branch that leaves need not declare it.
      return /^(Return|Throw|Break|Continue)Statement$/.test(node?.type ?? "");
  }
}

function isDeclaredAt(tree: Tree, variable: Variable, place: AnyNode): boolean {
  const { defs, scope } = variable;
  if (!defs.length || defs.some(({ type }) => type !== "Variable" && type !== "FunctionName"))
    return true;
  if (defs.some(({ node }) => contains(node, place))) return true;
  for (const [child, parent] of tree.climb(place)) {
    const before =
      parent.type === "VariableDeclaration" ? parent.declarations : statementsOf(parent);
    const holds = (node: AnyNode): boolean => defs.some((own) => contains(node, own.node));
    if (before.some((node) => node.end <= child.start && holds(node) && declares(node, variable)))
      return true;
    if (parent.type.startsWith("For") && declares(parent, variable)) return true;
    if (parent === scope.block) break;
  }
  return false;
}

/** Whether code in `inner` runs in step with `outer`, and not at some later call. */
function runsWithin(tree: Tree, inner: Scope, outer: Scope): boolean {
  let scope = inner.variableScope;
  while (scope !== outer.variableScope && scope.upper && tree.isCalled(scope.block as AnyNode))
    scope = scope.upper.variableScope;
  return scope === outer.variableScope;
}

/** What runs when `node` is called: the function itself, or a class's constructor. */
function codeOf(node: AnyNode): AnyNode {
  if (node.type !== "ClassDeclaration" && node.type !== "ClassExpression") return node;
  return (
    node.body.body.flatMap((member) =>
      member.type === "MethodDefinition" && member.kind === "constructor" ? member.value : [],
    )[0] ?? node
  );
}

/** The reference and, if it calls a function, all that the call uses: each with whether it must. */
function usedBy(
  tree: Tree,
  reference: Reference,
  must = true,
  found = new Map<Reference, boolean>(),
): Map<Reference, boolean> {
  const place = placeOf(reference);
  if (found.has(reference)) return found;
  found.set(reference, must);
  const definition = tree.variableAt(place)?.defs[0];
  if (!definition || definition.type === "Parameter" || !tree.isCalled(place)) return found;
  const callee = tree.scopeOfFunction(codeOf(definition.node.init ?? definition.node));
  const direct = (tree.parentOf(place) as { callee?: AnyNode }).callee === place;
  for (const inner of callee?.through ?? []) {
    if (!runsWithin(tree, inner.from as Scope, callee!)) continue;
    const always = must && direct && alwaysRunBy(tree, placeOf(inner)) === callee!.block;
    usedBy(tree, inner, always, found);
  }
  return found;
}

/** Whether the name can mean anything before its declaration: an outer variable, or a global. */
function mayExist(tree: Tree, variable: Variable, place: AnyNode): boolean {
  const { name, scope, defs, references } = variable;
  for (let outer = scope.upper; outer; outer = outer.upper) if (outer.set.has(name)) return true;
  return (
    isRuntimeGlobal(name, "espruino") ||
    defs.some(({ node }) => node.start < place.start) ||
    references.some((other) => other.isWrite() && !other.init) ||
    tree.globalUses.some(({ identifier }) => identifier.name === name) ||
    new RegExp(`(global|globalThis)\\.${name.replaceAll("$", "\\$")}\\b`).test(tree.code)
  );
}

export function earlyUses(tree: Tree): EarlyUse[] {
  const uses: EarlyUse[] = [];
  for (const reference of tree.scopes.flatMap((scope): Reference[] => scope.references)) {
    const place = placeOf(reference);
    for (const [use, must] of usedBy(tree, reference)) {
      const variable = tree.variableAt(placeOf(use));
      if (!variable || !runsWithin(tree, reference.from as Scope, variable.scope)) continue;
      if (isDeclaredAt(tree, variable, place)) continue;
      const asks = (tree.parentOf(placeOf(use)) as { operator?: string })?.operator === "typeof";
      uses.push({
        place,
        variable,
        throws: must && !asks && !mayExist(tree, variable, place),
        harmless:
          variable.scope === tree.scopes[0] &&
          variable.defs[0].type === "Variable" &&
          (asks || use.isWriteOnly()),
      });
    }
  }
  return uses;
}

/** These call nothing at once. A method such as `on` may be the maker's own, and do so. */
const defers = (node: AnyNode): boolean =>
  node.type === "CallExpression" &&
  node.callee.type === "Identifier" &&
  /^(setTimeout|setInterval|setWatch|require)$/.test(node.callee.name);

/**
 * Whether a declared function could be needed too early in a way that `earlyUses` cannot follow,
 * through a method or a callback: some call runs after a mention of it, and before its declaration.
 */
export function mayBeCalledEarly(tree: Tree, variable: Variable, seen: Variable[] = []): boolean {
  const declaration = variable.defs[0]?.node as AnyNode | undefined;
  if (declaration?.type !== "FunctionDeclaration" || seen.includes(variable)) return false;
  if (variable.defs[0].type !== "FunctionName") return false;
  const lastCall = (variable.scope.references as Reference[])
    .flatMap((use) => tree.ancestorsOf(placeOf(use)))
    .filter((node) => /^(Call|New)Exp/.test(node.type) && !defers(node))
    .reduce((last, { end }) => (end <= declaration.start ? Math.max(last, end) : last), 0);
  return variable.references.some(({ identifier }) => {
    const around = tree.ancestorsOf(identifier as AnyNode);
    if (!lastCall || around.some(defers)) return false;
    if ((identifier as AnyNode).start < lastCall) return true;
    const host = variable.scope.variables.find(({ defs }) => around.includes(defs[0]?.node));
    return !!host && mayBeCalledEarly(tree, host, [...seen, variable]);
  });
}
