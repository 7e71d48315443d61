// On Espruino a function takes six or more JsVars for as long as its scope lives, though its
// text stays in flash. So a helper is moved into the one function that needs it, and exists only
// while that runs; and the functions that only start-up needs are let go afterwards.

import { AnyNode, FunctionDeclaration } from "acorn";
import { ancestor } from "acorn-walk";
import MagicString from "magic-string";
import { analyze, Scope } from "eslint-scope";
import { parseProgram } from "./ast";

interface Use {
  /** The top-level function that it is in, if any. */
  within?: string;
  /** Whether it is a plain call or a prototype's definition, in code that runs at once. */
  passing: boolean;
  called: boolean;
}

interface Survey {
  functions: Map<string, FunctionDeclaration>;
  uses: Map<string, Use[]>;
  scopeOf(node: AnyNode): Scope;
}

function survey(code: string): Survey {
  const program = parseProgram(code);
  const functions = new Map<string, FunctionDeclaration>();
  for (const node of program.body)
    if (node.type === "FunctionDeclaration") functions.set(node.id.name, node);
  const uses = new Map([...functions.keys()].map((name): [string, Use[]] => [name, []]));
  const manager = analyze(program as never, { ecmaVersion: 5, nodejsScope: true });
  const { variables } = manager.scopes[1];
  const scopeOf = (node: AnyNode): Scope => manager.acquire(node as never)! as Scope;
  const topLevel = new Set<unknown>(
    variables.flatMap(({ references }) => references.map(({ identifier }) => identifier)),
  );
  ancestor(program, {
    Identifier(node, _state, path) {
      if (!topLevel.has(node)) return;
      const top = path[1] as AnyNode;
      const parent = path.at(-2) as AnyNode;
      const within = top.type === "FunctionDeclaration" ? top.id!.name : undefined;
      const depth = path.filter(({ type }) => type.startsWith("Function")).length;
      const plain =
        "callee" in parent ? parent.callee === node : parent.type === "MemberExpression" && !depth;
      const called = parent.type === "CallExpression" && plain;
      uses.get(node.name)?.push({ within, called, passing: plain && depth === (within ? 1 : 0) });
    },
  });
  return { functions, uses, scopeOf };
}

/** @param hot functions that must not be slowed down by defining others */
export function nestHelpers(code: string, hot: string[]): string {
  const { functions, uses, scopeOf } = survey(code);
  for (const [name, helper] of functions) {
    const [user, ...others] = new Set(uses.get(name)!.map(({ within }) => within));
    if (!user || others.length || user === name || hot.includes(user) || hot.includes(name))
      continue;
    // What is stored away or constructed lives on, and would keep its new scope alive with it.
    if (!uses.get(name)!.every(({ called }) => called)) continue;
    const hidden = scopeOf(functions.get(user)!).set;
    if (scopeOf(helper).through.some(({ identifier }) => hidden.has(identifier.name))) continue;
    const result = new MagicString(code).move(
      helper.start,
      helper.end,
      functions.get(user)!.body.start + 1,
    );
    return nestHelpers(result.toString(), hot);
  }
  return code;
}

export function releaseStartup(code: string): string {
  const { uses } = survey(code);
  const done = new Set<string | undefined>([undefined]);
  for (let size = 0; size < done.size;) {
    size = done.size;
    for (const [name, list] of uses)
      if (list.every(({ within, passing }) => passing && done.has(within))) done.add(name);
  }
  return done.size > 1 ? `${code}${[...done].slice(1).join("=")}=0` : code;
}
