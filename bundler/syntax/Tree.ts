import { AnyNode, Identifier, Program } from "acorn";
import { analyze, Scope, Variable } from "eslint-scope";
import { BoardName } from "../boards";
import { isFunction, isLoop, memberName } from "./ast";
import { parseFor, Slip } from "./parse";

export type Reference = Scope["through"][number];
export type Call = AnyNode & { callee: AnyNode; arguments: AnyNode[] };

/** Methods that call their argument before they return. */
const ITERATES = /^(forEach|map|filter|reduce|some|every|find|findIndex|sort|replace)$/;

let last: Tree | undefined;

/** Parsed code that knows each node's parent and each name's variable. */
export class Tree {
  readonly program: Program;
  /** What is not standard JavaScript, but does not stop Espruino. */
  readonly slips: Slip[];
  /** Inner nodes come first. */
  readonly nodes: AnyNode[] = [];
  private readonly parents = new Map<AnyNode, AnyNode>();
  private names?: { scopes: Scope[]; owners: Map<unknown, Variable | Scope> };

  constructor(
    readonly code: string,
    board: BoardName = "espruino",
  ) {
    ({ program: this.program, slips: this.slips } = parseFor(code, board));
    this.collect(this.program);
  }

  /** Parses again only if the text is not the last one, as after a pass that has changed nothing. */
  static of(code: string): Tree {
    return (last = last?.code === code ? last : new Tree(code));
  }

  /** The top level, and all within. */
  get scopes(): Scope[] {
    return this.resolved().scopes;
  }

  /** The variables of the top level. */
  get top(): Map<string, Variable> {
    return this.scopes[0].set as Map<string, Variable>;
  }

  /** The uses of globals that the code does not declare. */
  get globalUses(): Reference[] {
    return this.scopes[0].through;
  }

  text(node: AnyNode): string {
    return this.code.slice(node.start, node.end);
  }

  /** Only the program has none. */
  parentOf(node: AnyNode): AnyNode {
    return this.parents.get(node)!;
  }

  /** Each step from `node` up to the program. */
  *climb(node: AnyNode): Generator<[child: AnyNode, parent: AnyNode]> {
    for (let parent; (parent = this.parents.get(node)); node = parent) yield [node, parent];
  }

  /** From the parent outwards. */
  ancestorsOf(node: AnyNode): AnyNode[] {
    const found = [];
    for (let outer = this.parentOf(node); outer; outer = this.parentOf(outer)) found.push(outer);
    return found;
  }

  /** Undefined for a global that the code does not declare. */
  variableAt(node: AnyNode): Variable | undefined {
    return node.type === "Identifier" ? (this.resolved().owners.get(node) as Variable) : undefined;
  }

  scopeOfFunction(node: AnyNode): Scope | undefined {
    return isFunction(node) ? (this.resolved().owners.get(node) as Scope) : undefined;
  }

  usesOf(variable: Variable): Identifier[] {
    return variable.references.map(({ identifier }) => identifier as Identifier);
  }

  /** The call or `new` whose callee this is. */
  callOf(node: AnyNode): Call | undefined {
    const parent = this.parentOf(node);
    return "callee" in parent && parent.callee === node ? parent : undefined;
  }

  /** Whether the function that `node` is, or names, is called on the spot. */
  isCalled(node: AnyNode): boolean {
    const parent = this.parentOf(node);
    if (parent?.type !== "CallExpression" && parent?.type !== "NewExpression")
      return !!parent && /^(call|apply)$/.test(memberName(parent) ?? "") && this.isCalled(parent);
    return parent.callee === node || ITERATES.test(memberName(parent.callee) ?? "");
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
    for (const key in node) {
      const value: unknown = key !== "range" && (node as never)[key];
      if (typeof value !== "object") continue;
      if (Array.isArray(value)) for (const item of value) this.adopt(node, item);
      else this.adopt(node, value as AnyNode | null);
    }
    this.nodes.push(node);
  }

  private adopt(parent: AnyNode, child: AnyNode | null): void {
    if (!child?.type || this.parents.has(child)) return;
    this.parents.set(child, parent);
    this.collect(child);
  }

  /** This takes as long as parsing, and many callers do without it. */
  private resolved(): NonNullable<Tree["names"]> {
    if (this.names) return this.names;
    // As a module, so that references to top-level names are resolved too, and `eval` hides none.
    const options = { ecmaVersion: 2022, sourceType: "module", ignoreEval: true } as const;
    const scopes: Scope[] = analyze(this.program as never, options).scopes.slice(1);
    const owners = new Map<unknown, Variable | Scope>();
    for (const scope of scopes) {
      if (scope.type === "function") owners.set(scope.block, scope);
      for (const variable of scope.variables)
        for (const { identifier } of variable.references) owners.set(identifier, variable);
    }
    return (this.names = { scopes, owners });
  }
}
