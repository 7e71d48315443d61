// Which of the library's properties a program can come to see. The rest may be dropped or renamed.
//
// Once a value of some type has passed between the two, in either direction, all that is public in
// that type is exposed. The one exception is an argument that is written out in the call: it has
// the members in sight and no others, and the program does not hold it.

import { AnyNode, FunctionExpression, ObjectExpression } from "acorn";
import { Exposed, isQualified, plainName } from "../passes/marks";
import { contains, isFunction } from "../syntax/ast";
import { hasEval } from "../syntax/byName";
import { Call, Tree } from "../syntax/Tree";
import { compiled, Exports, Shape } from "./compiled";

function variants(shape: number): Shape[] {
  const found = compiled().shapes[shape];
  return found.anyOf ? found.anyOf.flatMap(variants) : [found];
}

const membersOf = (shape: number): NonNullable<Shape["members"]> =>
  variants(shape).flatMap((one) => one.members ?? []);
const callsOf = (shape: number): NonNullable<Shape["calls"]> =>
  variants(shape).flatMap((one) => one.calls ?? []);

/** Statements for the classes among these exports. Espruino's `super(…)` calls that property. */
export const extendable = (names: string[], exports: Exports): string =>
  names
    .filter((name) => compiled().shapes[exports[name].shape].isClass)
    .map((name) => `${name}.prototype.constructor = ${name};`)
    .join("");

export class Exposure {
  /** Whether the program is handed errors, or anything that it could call and that may throw one. */
  seesErrors = false;
  private sharesObjects = false;
  private readonly kept = new Set<string>();
  private readonly exposed = new Set<number>();

  /** @param code the program */
  result(code: string): Exposed {
    const shared = [...new Set(code.match(/(?<![\w$])\$\w\w?(?![\w$])/g))].sort();
    // What is put there shows on each of the library's objects.
    const shares =
      this.sharesObjects || /Object\.prototype(?!\.(hasOwnProperty|toString))/.test(code);
    return { kept: [...this.kept].sort(), shared: shares ? shared : undefined };
  }

  expose(shape: number): void {
    if (this.exposed.has(shape)) return;
    this.exposed.add(shape);
    this.seesErrors ||= variants(shape).some(({ isError, calls }) => isError || calls?.length);
    for (const member of membersOf(shape)) {
      this.sharesObjects ||= isQualified(member.name);
      this.keep(member.name);
      this.expose(member.shape);
    }
    this.exposeCalls(shape);
  }

  /** @param taken how many of its arguments the function can see */
  exposeCalls(shape: number, taken = Infinity): void {
    for (const { parameters, result } of callsOf(shape))
      [...parameters.slice(0, taken), result].forEach((one) => this.expose(one));
  }

  keep(name: string): void {
    if (isQualified(name)) this.kept.add(name);
  }
}

/** Follows a program's calls of the library's exports. */
export class Calls {
  /** Those whose result goes straight back into the library. */
  private readonly handedBack = new Set<AnyNode>();

  /** @param shapes of the export that each call calls */
  constructor(
    private readonly tree: Tree,
    private readonly shapes: Map<AnyNode, number>,
    private readonly exposure: Exposure,
  ) {}

  follow(): void {
    for (const [call, shape] of this.shapes) {
      // The last parameter may be a rest.
      for (const { parameters } of callsOf(shape))
        for (const [at, value] of (call as Call).arguments.entries())
          this.pass(value, parameters[at] ?? parameters.at(-1));
    }
    for (const [call, shape] of this.shapes) {
      if (this.handedBack.has(call) || this.tree.parentOf(call).type === "ExpressionStatement")
        continue;
      for (const { result } of callsOf(shape)) this.exposure.expose(result);
    }
  }

  private pass(value: AnyNode, shape: number): void {
    if (!shape) return;
    if (this.shapes.has(value)) this.handedBack.add(value);
    else if (this.functionAt(value) && callsOf(shape).length)
      this.exposure.exposeCalls(shape, this.argumentsTaken(value));
    else if (!this.isInSight(value, shape)) this.exposure.expose(shape);
    else if (value.type === "ArrayExpression")
      for (const item of value.elements) this.pass(item!, shape);
    else if (value.type === "ObjectExpression") this.passMembers(value, shape);
  }

  private argumentsTaken(value: AnyNode): number {
    const own = this.functionAt(value) as FunctionExpression;
    const isList = (one: AnyNode): boolean => one.type === "Identifier" && one.name === "arguments";
    const takesAll =
      own.params.at(-1)?.type === "RestElement" ||
      hasEval(this.tree) ||
      this.tree.nodes.some((one) => isList(one) && contains(own, one));
    return takesAll ? Infinity : own.params.length;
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
