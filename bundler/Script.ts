// A parsed script, with each node's parent and each name's variable.

import { AnyNode, Identifier, Program } from "acorn";
import { Scope, Variable } from "eslint-scope";
import { isFunction, isLoop, parseProgram, scopesOf } from "./ast";

const isNode = (value: unknown): value is AnyNode => typeof (value as AnyNode)?.type === "string";

export class Script {
  readonly program: Program;
  /** Inner nodes come first. */
  readonly nodes: AnyNode[] = [];
  readonly scopes: Scope[];
  /** The variables of the top level. */
  readonly top: Map<string, Variable>;
  private readonly parents = new Map<AnyNode, AnyNode>();
  private readonly variables = new Map<unknown, Variable>();

  constructor(readonly code: string) {
    this.program = parseProgram(code);
    this.collect(this.program);
    this.scopes = scopesOf(this.program).slice(1);
    this.top = this.scopes[0].set as Map<string, Variable>;
    for (const variable of this.scopes.flatMap((scope) => scope.variables)) {
      for (const use of this.usesOf(variable)) this.variables.set(use, variable);
    }
  }

  text(node: AnyNode): string {
    return this.code.slice(node.start, node.end);
  }

  parentOf(node: AnyNode): AnyNode {
    return this.parents.get(node)!;
  }

  /** From the parent outwards. */
  ancestorsOf(node: AnyNode): AnyNode[] {
    const parent = this.parents.get(node);
    return parent ? [parent, ...this.ancestorsOf(parent)] : [];
  }

  /** Undefined for a global. */
  variableAt(node: AnyNode): Variable | undefined {
    return this.variables.get(node);
  }

  usesOf(variable: Variable): Identifier[] {
    return variable.references.map(({ identifier }) => identifier as Identifier);
  }

  /** The call or `new` whose callee this is. */
  callOf(node: AnyNode): (AnyNode & { arguments: AnyNode[] }) | undefined {
    const parent = this.parentOf(node);
    return "callee" in parent && parent.callee === node ? parent : undefined;
  }

  /** Whether `node` is assigned to, counted or deleted. */
  isChanged(node: AnyNode): boolean {
    const parent = this.parentOf(node);
    if (parent.type === "UnaryExpression") return parent.operator === "delete";
    const target =
      /^(Assignment|ForIn|ForOf)/.test(parent.type) && (parent as never)["left"] === node;
    return target || parent.type === "UpdateExpression";
  }

  /** Whether `node` lies in a loop of its own function. */
  isInLoop(node: AnyNode): boolean {
    const around = this.ancestorsOf(node).find((outer) => isLoop(outer) || isFunction(outer));
    return !!around && isLoop(around);
  }

  /** Whether a variable has one value for as long as its function runs. */
  isConstant({ defs, references }: Variable): boolean {
    const writes = references.filter((one) => one.isWrite());
    if (defs.length !== 1) return false;
    const [{ type, node }] = defs;
    if (type === "Parameter" || type === "FunctionName") return !writes.length;
    if (type !== "Variable" || writes.length !== 1 || !writes[0].init) return false;
    return !this.isInLoop(node as AnyNode);
  }

  private collect(node: AnyNode): void {
    for (const child of Object.values(node).flat()) {
      if (!isNode(child) || this.parents.has(child)) continue;
      this.parents.set(child, node);
      this.collect(child);
    }
    this.nodes.push(node);
  }
}
