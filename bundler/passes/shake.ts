// Drops the methods that nothing calls, which rollup cannot do: to it, a class is one piece.
// A method lives if its class does and live code reads a property of its name.

import { AnyNode } from "acorn";
import MagicString from "magic-string";
import { eachNode, parseProgram, propertyOf } from "../ast";
import { compiled } from "../compiled";
import { classMember } from "./classes";

interface Piece {
  node: AnyNode;
  variable?: string;
  property?: string;
}

function piecesOf(node: AnyNode): Piece[] {
  if (node.type === "FunctionDeclaration") return [{ node, variable: node.id!.name }];
  const found = classMember(node);
  if (!found) return [{ node }];
  const { owner: variable, member, methods } = found;
  if (member !== "prototype") return [{ node, variable, property: member }];
  return methods.map((method) => {
    const { name } = propertyOf(method)!;
    return { node: method, variable, property: name.includes("$") ? name : undefined };
  });
}

/**
 * @param scripts may call the methods of each other's objects
 * @param exposed for each, the properties that a program may read
 */
export function shakeMethods(scripts: string[], exposed: string[][]): string[] {
  const files = scripts.map((code, index) => {
    const { body } = parseProgram(code);
    const dead = new Set(body.flatMap(piecesOf));
    const isOutOfReach = ({ variable, property }: Piece): boolean =>
      compiled().standalone.includes(variable!) &&
      !!property &&
      !property.startsWith(variable + "$") &&
      !exposed[index].some((name) => name.startsWith(variable + "$"));
    const members = new Set([...dead].map(({ property }) => property));
    return { code, body, dead, members, isOutOfReach, variables: new Set(), read: new Set(exposed[index]) };
  });
  /** What a script reads without having it: that is another script's. */
  const borrowed = new Set<string>();
  for (let changed = true; changed;) {
    changed = false;
    for (const { dead, members, isOutOfReach, variables, read } of files) {
      for (const piece of dead) {
        const { variable, property } = piece;
        if ((variable && !variables.has(variable)) || isOutOfReach(piece)) continue;
        if (property && !read.has(property) && !borrowed.has(property)) continue;
        changed = dead.delete(piece);
        eachNode(piece.node, (node) => {
          if (node.type === "Identifier") variables.add(node.name);
          const name = node.type === "MemberExpression" && propertyOf(node)?.name;
          if (name) (members.has(name) && name[0] !== "$" ? read : borrowed).add(name);
        });
      }
    }
  }
  return files.map(({ code, body, dead, variables }) => {
    const result = new MagicString(code);
    for (const { node } of dead) result.remove(node.start, node.end + +(code[node.end] === ","));
    for (const statement of body) {
      const owner = classMember(statement)?.owner;
      if (owner && !variables.has(owner)) result.remove(statement.start, statement.end);
    }
    return result.toString();
  });
}
