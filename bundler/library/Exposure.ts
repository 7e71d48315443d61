// Which of the library's properties a program can come to see. The rest may be dropped or renamed.

import { AnyNode } from "acorn";
import { compiled, Shape } from "./compiled";
import { plainName } from "../passes/marks";

export interface Exposed {
  /** The program may read these, and may set these. Both keep their names. */
  read: string[];
  set: string[];
  /** The letters that may be properties of its own. */
  spelled: string[];
}

type Member = NonNullable<Shape["members"]>[number];

function variants(shape: number): Shape[] {
  const found = compiled().shapes[shape];
  return found.anyOf ? found.anyOf.flatMap(variants) : [found];
}

const membersOf = (shape: number): Member[] => variants(shape).flatMap((one) => one.members ?? []);
const callsOf = (shape: number): NonNullable<Shape["calls"]> =>
  variants(shape).flatMap((one) => one.calls ?? []);

export class Exposure {
  /** Whether it is handed errors, or anything that it could call and that may throw one. */
  seesErrors = false;
  private readonly read = new Set<string>();
  private readonly set = new Set<string>();
  private readonly seen = new Set<string>();

  /**
   * @param mentions whether the program may use a member of this name
   * @param isLibraryCall whether a node is a value that comes straight from the library
   */
  constructor(
    private readonly mentions: (name: string) => boolean,
    private readonly isLibraryCall: (node: AnyNode) => boolean = () => false,
  ) {}

  result(): Exposed {
    const spelled = [..."abcdefghijklmnopqrstuvwxyz"].filter(this.mentions);
    return { read: [...this.read].sort(), set: [...this.set].sort(), spelled };
  }

  /** The program calls an export. With `kept`, it does more with the result than hand it back. */
  call(shape: number, values: AnyNode[], kept: boolean): void {
    for (const { parameters, result } of callsOf(shape)) {
      parameters.forEach((parameter, at) => values[at] && this.pass(values[at], parameter));
      if (kept) this.giveOut(result, true);
    }
  }

  /** The program gets a value. With `whole`, it may keep it where the console reaches all of it. */
  giveOut(shape: number, whole?: boolean): void {
    if (!this.isNew(`out ${shape} ${!!whole}`)) return;
    this.seesErrors ||= variants(shape).some(({ isError }) => isError);
    for (const member of membersOf(shape)) {
      const mentioned = this.mentions(plainName(member.name));
      if (!mentioned && !member.data && !whole) continue;
      this.read.add(member.name);
      this.giveOut(member.shape);
      if (mentioned) this.supply(member);
    }
    for (const { parameters, result } of callsOf(shape)) {
      this.seesErrors = true;
      parameters.forEach((parameter) => this.takeIn(parameter));
      this.giveOut(result, whole);
    }
  }

  /** The library gets a value of which nothing is known but its type. */
  private takeIn(shape: number): void {
    if (!this.isNew(`in ${shape}`)) return;
    for (const member of membersOf(shape)) {
      this.supply(member);
      if (this.mentions(plainName(member.name))) this.read.add(member.name);
    }
    this.takeFunction(shape);
  }

  private supply({ name, shape }: Member): void {
    this.set.add(name);
    this.takeIn(shape);
  }

  private takeFunction(shape: number): void {
    for (const { parameters, result } of callsOf(shape)) {
      parameters.forEach((parameter) => this.giveOut(parameter));
      this.takeIn(result);
    }
  }

  /** An argument that is written out in the call can have no members but those in sight. */
  private pass(value: AnyNode, shape: number): void {
    if (value.type === "Literal" || this.isLibraryCall(value)) return;
    if (value.type.endsWith("FunctionExpression")) return this.takeFunction(shape);
    if (value.type === "ArrayExpression")
      return value.elements.forEach((item) => item && this.pass(item, shape));
    if (value.type !== "ObjectExpression") return this.takeIn(shape);
    for (const property of value.properties) {
      if (property.type !== "Property" || property.computed || property.kind !== "init")
        return this.takeIn(shape);
      const { key } = property;
      const name = key.type === "Identifier" ? key.name : key.type === "Literal" && key.value;
      if (name === "__proto__") return this.takeIn(shape);
      for (const member of membersOf(shape)) {
        if (plainName(member.name) !== name) continue;
        this.set.add(member.name);
        this.pass(property.value, member.shape);
      }
    }
  }

  private isNew(visit: string): boolean {
    return this.seen.size < this.seen.add(visit).size;
  }
}
