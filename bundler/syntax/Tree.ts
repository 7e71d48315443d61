import { AnyNode, Program } from "acorn";
import { fullAncestor } from "acorn-walk";
import { Scope, Variable } from "eslint-scope";
import { propertyOf, scopesOf } from "../ast";

/** Methods that call their argument before they return. */
const ITERATES = /^(forEach|map|filter|reduce|some|every|find|findIndex|sort|replace)$/;

export const contains = (outer: AnyNode, inner: AnyNode): boolean =>
  outer.start <= inner.start && inner.end <= outer.end;

/** The name of the property that `node` reads, if it is written out. */
export function memberName(node: AnyNode): string | undefined {
  return node.type === "MemberExpression" ? propertyOf(node)?.name : undefined;
}

/** The statements that stand directly in `node`. */
export function statementsOf(node: AnyNode): AnyNode[] {
  if (node.type === "SwitchCase") return node.consequent;
  return node.type === "Program" || node.type === "BlockStatement" ? node.body : [];
}

/** A syntax tree that knows each node's parent and each name's variable. */
export class Tree {
  readonly nodes: AnyNode[] = [];
  readonly scopes: Scope[];
  private readonly parents = new Map<AnyNode, AnyNode>();
  private readonly variables = new Map<unknown, Variable>();
  private readonly functions = new Map<unknown, Scope>();

  constructor(
    readonly program: Program,
    readonly code: string,
  ) {
    fullAncestor(program, (node, _state, path) => {
      this.nodes.push(node as AnyNode);
      this.parents.set(node as AnyNode, path.at(-2) as AnyNode);
    });
    this.scopes = scopesOf(program);
    for (const scope of this.scopes) {
      if (scope.type === "function") this.functions.set(scope.block, scope);
      for (const variable of scope.variables)
        for (const { identifier } of variable.references) this.variables.set(identifier, variable);
    }
  }

  get topLevel(): Scope {
    return this.scopes[1];
  }

  parentOf(node: AnyNode): AnyNode | undefined {
    return this.parents.get(node);
  }

  /** Each step from `node` up to the program. */
  *climb(node: AnyNode): Generator<[child: AnyNode, parent: AnyNode]> {
    for (let parent; (parent = this.parents.get(node)); node = parent) yield [node, parent];
  }

  /** Nothing, for a global that the code does not declare. */
  variableAt(node: AnyNode): Variable | undefined {
    return this.variables.get(node);
  }

  scopeOfFunction(node: unknown): Scope | undefined {
    return this.functions.get(node);
  }

  /** Whether the function that `node` is, or names, is called on the spot. */
  isCalled(node: AnyNode): boolean {
    const parent = this.parentOf(node);
    if (parent?.type !== "CallExpression" && parent?.type !== "NewExpression")
      return !!parent && /^(call|apply)$/.test(memberName(parent) ?? "") && this.isCalled(parent);
    return parent.callee === node || ITERATES.test(memberName(parent.callee) ?? "");
  }
}
