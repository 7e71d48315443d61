// Follows the values that pass between a program and the library. Where it loses sight of one, all
// that is public in its type is exposed.

import { AnyNode, FunctionExpression, ObjectExpression } from "acorn";
import { Variable } from "eslint-scope";
import { plainName } from "../passes/marks";
import { contains, isFunction, memberName } from "../syntax/ast";
import { hasEval, mayReachByName } from "../syntax/byName";
import { Call, Tree } from "../syntax/Tree";
import { callsOf, Exposure, membersOf } from "./Exposure";

/** The call of `callee`, if each of its arguments can be told from the next. */
export function plainCallOf(callee: AnyNode, tree: Tree): Call | undefined {
  const call = tree.callOf(callee);
  return call?.arguments.some(({ type }) => type === "SpreadElement") ? undefined : call;
}

/** Whether `parent` at most asks if `node` has a value. */
const onlyTests = (parent: AnyNode, node: AnyNode): boolean =>
  /^(ExpressionStatement|UnaryExpression)$/.test(parent.type) ||
  ("test" in parent && parent.test === node) ||
  (parent.type === "LogicalExpression" && parent.operator === "&&" && parent.left === node);

export class Flow {
  /** The library's values where they are last seen, and the values that it is given, with their shapes. */
  private readonly taken: [AnyNode, number][] = [];
  private readonly given: [AnyNode, number][] = [];

  constructor(
    private readonly tree: Tree,
    private readonly exposure: Exposure,
  ) {}

  /** @param shape of the library's function that it calls */
  followCall(call: Call, shape: number): void {
    for (const { parameters, result } of callsOf(shape)) {
      // The last parameter may be a rest.
      call.arguments.forEach((value, at) => this.pass(value, parameters[at] ?? parameters.at(-1)));
      this.follow(call, result);
    }
  }

  /** What is both taken and given has only gone back into the library. */
  exposeTheRest(): void {
    const { taken, given } = this;
    const isIn = (list: typeof taken, node: AnyNode): boolean => list.some(([one]) => one === node);
    for (const [node, shape] of [...taken, ...given])
      if (!isIn(taken, node) || !isIn(given, node)) this.exposure.expose(shape);
  }

  /** @param node has a value of the library's */
  private follow(node: AnyNode, shape: number): void {
    const { tree } = this;
    const parent = tree.parentOf(node);
    if (!shape || onlyTests(parent, node)) return;
    if (parent.type === "VariableDeclarator")
      return this.followVariable(tree.variableAt(parent.id), shape);
    const name = memberName(parent) ?? "";
    const members = membersOf(shape).filter((member) => plainName(member.name) === name);
    const call = members.length ? plainCallOf(parent, tree) : undefined;
    // An array has the shape of its items, and a method that is not called may be replaced.
    if (
      !members.length ||
      name in [] ||
      members.some((one) => !callsOf(one.shape).length !== !call)
    )
      return void this.taken.push([node, shape]);
    this.exposure.notice(shape);
    for (const member of members) {
      this.exposure.keep(member.name);
      this.exposure.notice(member.shape);
      if (call) this.followCall(call, member.shape);
      else this.follow(parent, member.shape);
    }
  }

  private followVariable(variable: Variable | undefined, shape: number): void {
    // The console can reach a global.
    const isLocal = variable && variable.scope !== this.tree.scopes[0];
    const reads = isLocal && this.readsOf(variable);
    if (reads) reads.forEach((read) => this.follow(read, shape));
    else this.exposure.expose(shape);
  }

  /** Undefined if it may get another value, or be read where no scope shows it. */
  private readsOf(variable: Variable): AnyNode[] | undefined {
    if (!this.tree.isConstant(variable) || mayReachByName(this.tree, variable)) return undefined;
    return variable.references.flatMap((one) => (one.isRead() ? (one.identifier as AnyNode) : []));
  }

  private pass(value: AnyNode, shape: number): void {
    if (!shape) return;
    if (this.functionAt(value) && callsOf(shape).length) this.passCallback(value, shape);
    else if (!this.isInSight(value, shape)) this.given.push([value, shape]);
    else if (value.type === "ArrayExpression")
      for (const item of value.elements) this.pass(item!, shape);
    else if (value.type === "ObjectExpression") this.passMembers(value, shape);
  }

  private passCallback(value: AnyNode, shape: number): void {
    const { tree, exposure } = this;
    const own = tree.scopeOfFunction(this.functionAt(value)!)!;
    const { params, id, type } = own.block as FunctionExpression;
    const isList = (one: AnyNode): boolean => one.type === "Identifier" && one.name === "arguments";
    const takesAll =
      params.at(-1)?.type === "RestElement" ||
      hasEval(tree) ||
      tree.nodes.some((one) => isList(one) && contains(own.block as AnyNode, one));
    if (takesAll) return exposure.exposeCalls(shape);
    // If the program can call it too, its parameters may have the program's own values.
    const name = tree.variableAt(value);
    const isTheLibrarys =
      !(id && type === "FunctionExpression") && (!name || this.readsOf(name)?.length === 1);
    for (const { parameters, result } of callsOf(shape)) {
      exposure.expose(result);
      parameters.slice(0, params.length).forEach((given, at) => {
        const variable = isTheLibrarys ? own.set.get(tree.text(params[at])) : undefined;
        this.followVariable(variable as Variable | undefined, given);
      });
    }
  }

  private passMembers({ properties }: ObjectExpression, shape: number): void {
    for (const property of properties) {
      for (const member of this.membersAt(property, shape)) {
        this.exposure.keep(member.name);
        this.pass((property as { value: AnyNode }).value, member.shape);
      }
    }
  }

  private membersAt(property: AnyNode, shape: number): ReturnType<typeof membersOf> {
    if (property.type !== "Property" || property.computed || property.kind !== "init") return [];
    const { name, value } = property.key as { name?: string; value?: string };
    return membersOf(shape).filter((member) => plainName(member.name) === (name ?? value));
  }

  /** Whether `value` is a literal with nothing of the program's own, to which no `this` can lead. */
  private isInSight(value: AnyNode, shape: number): boolean {
    if (value.type === "ArrayExpression") return value.elements.every(Boolean);
    if (value.type !== "ObjectExpression") return value.type === "Literal";
    return value.properties.every((property) => {
      const members = this.membersAt(property, shape);
      const isMethod = members.some((member) => callsOf(member.shape).length);
      return members.length && !(isMethod && this.mayUseThis((property as never)["value"]));
    });
  }

  private mayUseThis(value: AnyNode): boolean {
    const own = this.functionAt(value);
    if (!own) return value.type !== "Literal" && value.type !== "ArrayExpression";
    const isThis = ({ type }: AnyNode): boolean => type === "ThisExpression" || type === "Super";
    return hasEval(this.tree) || this.tree.nodes.some((one) => isThis(one) && contains(own, one));
  }

  /** The function that `value` is, or is a name for. */
  private functionAt(value: AnyNode): AnyNode | undefined {
    const variable = this.tree.variableAt(value);
    const [definition] = variable && this.tree.isConstant(variable) ? variable.defs : [];
    const defined = definition?.type === "Parameter" ? value : (definition?.node as AnyNode);
    const isNamed = defined?.type === "VariableDeclarator" && defined.id.type === "Identifier";
    const node = isNamed ? defined.init : (defined ?? value);
    return node && isFunction(node) ? node : undefined;
  }
}
