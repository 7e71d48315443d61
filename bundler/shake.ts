// Drops the library's methods that nothing calls, which a bundler cannot do: to it, a class is
// one piece. A method lives if its class does and live code reads a property of its name.

import { AnyNode } from "acorn";
import MagicString from "magic-string";
import { classMember, eachNode, parseProgram, propertyOf } from "./ast";

interface Piece {
  node: AnyNode;
  /** Each of these must be in use for the piece to live. Properties begin with a dot. */
  needs: string[];
  /** Whether a comma follows it. */
  listed?: boolean;
}

function piecesOf(statement: AnyNode, code: string): Piece[] {
  if (statement.type === "FunctionDeclaration") {
    return [{ node: statement, needs: [statement.id!.name] }];
  }
  const found = classMember(statement, code);
  if (!found) return [{ node: statement, needs: [] }];
  const { owner, member, methods } = found;
  if (member !== "prototype") return [{ node: statement, needs: [owner, "." + member] }];
  return methods.map((node) => {
    const { name } = propertyOf(node)!;
    return { node, needs: name === "__proto__" ? [owner] : [owner, "." + name], listed: true };
  });
}

/** Variables that hold a module of the runtime: `Storage.read` is no call of our `read`. */
function runtimeModules(statements: AnyNode[], code: string): Set<string | undefined> {
  const pattern = /^var ([\w$]+) = require\("(Storage|fs)"\);$/;
  return new Set(statements.map((node) => pattern.exec(code.slice(node.start, node.end))?.[1]));
}

function noteUses(node: AnyNode, foreign: Set<unknown>, use: (name: string) => void): void {
  eachNode(node, (inner) => {
    if (inner.type === "Identifier") use(inner.name);
    if (inner.type === "Literal") use("." + inner.value);
    if (inner.type === "ObjectPattern") {
      inner.properties.forEach((property) => use("." + propertyOf(property)?.name));
    }
    if (inner.type !== "MemberExpression") return;
    if (inner.object.type !== "Identifier" || !foreign.has(inner.object.name)) {
      use("." + propertyOf(inner)?.name);
    }
  });
}

/**
 * @param scripts bundles that may call each other's methods
 * @param keep property names that code outside them may use
 * @param never methods, as "Class.method", whose names are only ever used of something else
 */
export function shakeMethods(scripts: string[], keep: string[], never: string[] = []): string[] {
  const properties = new Set(keep.map((name) => "." + name));
  const files = scripts.map((code) => {
    const { body } = parseProgram(code);
    const dead = new Set(body.flatMap((statement) => piecesOf(statement, code)));
    return { code, body, dead, foreign: runtimeModules(body, code), variables: new Set<string>() };
  });
  for (let changed = true; changed;) {
    changed = false;
    for (const { dead, foreign, variables } of files) {
      const setOf = (name: string): Set<string> => (name[0] === "." ? properties : variables);
      for (const piece of dead) {
        if (
          never.includes(piece.needs.join("")) ||
          !piece.needs.every((name) => setOf(name).has(name))
        )
          continue;
        dead.delete(piece);
        noteUses(piece.node, foreign, (name) => setOf(name).add(name));
        changed = true;
      }
    }
  }
  return files.map(({ code, body, dead, variables }) => {
    const result = new MagicString(code);
    for (const { node, listed } of dead) {
      result.remove(node.start, node.end + (listed && code[node.end] === "," ? 1 : 0));
    }
    for (const statement of body) {
      const owner = classMember(statement, code)?.owner;
      if (owner && !variables.has(owner)) result.remove(statement.start, statement.end);
    }
    return result.toString();
  });
}
