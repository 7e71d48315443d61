// Drops the methods that nothing calls, which rollup cannot do: to it, a class is one piece.
// A method lives if live code reads a property of its name, and can have an object that has it.

import { AnyNode } from "acorn";
import { full } from "acorn-walk";
import MagicString from "magic-string";
import { endWithComma, propertyOf } from "../syntax/ast";
import { Tree } from "../syntax/Tree";
import { isQualified } from "./marks";
import { type Class, classesIn, classMember } from "./classes";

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
    return { node: method, variable, property: isQualified(name) ? name : undefined };
  });
}

class Liveness {
  private readonly body: AnyNode[];
  private readonly classes: Class[];
  private readonly dead: Set<Piece>;
  private readonly members: Set<string | undefined>;
  private readonly read: Set<string>;
  private readonly variables = new Set<string>();
  /** The variables that are used for more than a member, as in `new X` and unlike `X.call`. */
  private readonly values = new Set<string>();

  /** @param borrowed what any script reads without having it, and so is another's */
  constructor(
    private readonly code: string,
    exposed: string[],
    private readonly borrowed: Set<string>,
  ) {
    this.body = Tree.of(code).program.body;
    this.classes = classesIn(this.body);
    this.dead = new Set(this.body.flatMap(piecesOf));
    this.members = new Set([...this.dead].map(({ property }) => property));
    this.read = new Set(exposed);
  }

  /** Returns whether more has been found to live. */
  spread(): boolean {
    const { size } = this.dead;
    for (const piece of this.dead) {
      if (!this.isNeeded(piece)) continue;
      this.dead.delete(piece);
      this.noteUses(piece.node);
    }
    return this.dead.size < size;
  }

  result(): string {
    const { code } = this;
    const result = new MagicString(code);
    for (const { node } of this.dead) result.remove(node.start, endWithComma(node, code));
    for (const statement of this.body) {
      const owner = classMember(statement)?.owner;
      if (owner && !this.variables.has(owner)) result.remove(statement.start, statement.end);
    }
    return result.toString();
  }

  private isNeeded({ node, variable, property }: Piece): boolean {
    if (!variable || !property) return !variable || this.variables.has(variable);
    if (!this.read.has(property) && !this.borrowed.has(property)) return false;
    return node.type === "Property"
      ? this.isReached(variable, property)
      : this.variables.has(variable);
  }

  /** Whether there can be an object on which a call of `property` comes to this class. */
  private isReached(name: string, property: string): boolean {
    if (this.values.has(name)) return true;
    const heirs = this.classes.filter(({ base }) => base === name);
    return heirs.some(
      (heir) =>
        !heir.methods.some((method) => propertyOf(method)!.name === property) &&
        this.isReached(heir.name, property),
    );
  }

  private noteUses(root: AnyNode): void {
    const owners = new Set<AnyNode>();
    const names: (AnyNode & { name: string })[] = [];
    full(root, (node) => {
      if (node.type === "Identifier") names.push(node);
      if (node.type !== "MemberExpression") return;
      owners.add(node.object);
      const name = propertyOf(node)?.name;
      if (name) (this.members.has(name) && name[0] !== "$" ? this.read : this.borrowed).add(name);
    });
    for (const node of names) {
      this.variables.add(node.name);
      const declares = root.type === "FunctionDeclaration" && root.id === node;
      if (!owners.has(node) && !declares) this.values.add(node.name);
    }
  }
}

/**
 * @param scripts may call the methods of each other's objects
 * @param exposed for each, the properties that a program may read
 */
export function shakeMethods(scripts: string[], exposed: string[][]): string[] {
  const borrowed = new Set<string>();
  const files = scripts.map((code, index) => new Liveness(code, exposed[index], borrowed));
  while (files.filter((file) => file.spread()).length);
  return files.map((file) => file.result());
}
