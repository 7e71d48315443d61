// Does for Espruino what JavaScript does by itself: it declares names at the top of their scope.

import { AnyNode, VariableDeclaration } from "acorn";
import { Scope, Variable } from "eslint-scope";
import { earlyUses, mayBeCalledEarly } from "./earlyUses";
import { compact } from "./compact";
import { Edit, overwrite, Traced } from "./Traced";
import { isFunction, statementsOf } from "./ast";
import { Tree } from "./Tree";

/** Where a scope's first statement stands. A directive such as "ram" must stay in front. */
function topOf({ block }: Scope): number | undefined {
  const body = (
    isFunction(block as AnyNode) ? (block as { body: unknown }).body : block
  ) as AnyNode;
  return statementsOf(body).find((node) => !("directive" in node))?.start;
}

const isVar = ({ defs }: Variable): boolean =>
  defs.length > 0 && defs.every(({ parent }) => (parent as { kind?: string })?.kind === "var");

const functionsOf = ({ defs }: Variable): AnyNode[] =>
  defs.flatMap(({ type, node }) =>
    type === "FunctionName" && node.type === "FunctionDeclaration" ? [node as AnyNode] : [],
  );

/** The `var` statements that do nothing but declare some of these variables. */
function bareDeclarationsOf(variables: Variable[], tree: Tree): AnyNode[] {
  const definitions = variables.filter(isVar).flatMap(({ defs }) => defs);
  const bare = new Set(definitions.map(({ node }) => node).filter(({ init }) => !init));
  const statements = new Set(definitions.map(({ parent }) => parent as VariableDeclaration));
  return [...statements].filter(
    (statement) =>
      statementsOf(tree.parentOf(statement)).includes(statement) &&
      statement.declarations.every((one) => bare.has(one)),
  );
}

/**
 * @param choose is told whether the variable is seen to be used too early
 * @param minified promises a semicolon or a brace before each statement, which may then just go
 */
function hoist(
  source: Traced,
  choose: (variable: Variable, early: boolean, tree: Tree) => boolean,
  minified?: boolean,
): Traced {
  const { code } = source;
  const tree = Tree.of(code);
  const early = new Set(earlyUses(tree).map(({ variable }) => variable));
  const edits: Edit[] = [];
  // Inner scopes come first, so that a function is moved with what has been hoisted in it.
  for (const scope of [...tree.scopes].reverse()) {
    const chosen = scope.variables.filter((variable) =>
      choose(variable, early.has(variable), tree),
    );
    const top = topOf(scope);
    if (top === undefined || !chosen.length) continue;
    const names = chosen.filter(isVar).map(({ name }) => name);
    const functions = chosen.flatMap(functionsOf);
    const copies = functions.map(({ start, end }) => compact(source.edit(edits, start, end)));
    const text = Traced.join([names.length ? `var ${names};` : "", ...copies]);
    edits.push({ start: top, end: top, text });
    for (const node of minified ? bareDeclarationsOf(chosen, tree) : [])
      edits.push(overwrite(code, node, ""));
    for (const node of functions) {
      // Without the function between them, its neighbours could be read as one statement.
      const before = code.slice(Math.max(0, node.start - 80), node.start);
      edits.push(overwrite(code, node, /(^|[;{])\s*$/.test(before) ? "" : ";"));
    }
  }
  return source.edit(edits);
}

/** Whether a closure can have the variable though its `var` never runs, as after a `return`. */
function mayStayUndeclared({ defs, references, scope }: Variable, tree: Tree): boolean {
  const declaration = defs[0].parent as AnyNode;
  const holder = tree.parentOf(declaration);
  const inClosures = references.filter(({ from }) => (from as Scope).variableScope !== scope);
  const places = inClosures.map(({ identifier }) => (identifier as AnyNode).start);
  if (places.some((at) => at < holder.start || at >= holder.end)) return true;
  const homeOf = (node: AnyNode): AnyNode | undefined => tree.ancestorsOf(node).find(isFunction);
  const returnsFirst = (node: AnyNode): boolean =>
    node.type === "ReturnStatement" &&
    node.start < declaration.start &&
    homeOf(node) === scope.block;
  return places.some((at) => at < declaration.start) && tree.nodes.some(returnsFirst);
}

/** Declares, at the top of its function, each var that minified code may use without it. */
export const hoistVars = (code: string): string =>
  hoist(
    Traced.at(code),
    (variable, early, tree) => isVar(variable) && (early || mayStayUndeclared(variable, tree)),
    true,
  ).code;

/** Hoists only what may be used too early. Every other statement keeps its line. */
export const hoistEarly = (code: Traced): Traced =>
  hoist(code, (variable, early, tree) => early || mayBeCalledEarly(tree, variable));

/** For code that was written for other engines: every function, and each var that may need it. */
export const hoistAll = (code: Traced): Traced =>
  hoist(code, (variable, early) => {
    // Set by a callback before its declaration has run, it would become a global.
    const shared = variable.references.every(
      (use) => !use.isWrite() || (use.from as Scope).variableScope !== variable.scope,
    );
    return early || shared || functionsOf(variable).length > 0;
  });
