// Which of the library's properties a program can come to see. The rest may be dropped or renamed.

import { Exposed, isQualified } from "../passes/marks";
import { compiled, Exports, Shape } from "./compiled";

function variants(shape: number): Shape[] {
  const found = compiled().shapes[shape];
  return found.anyOf ? found.anyOf.flatMap(variants) : [found];
}

export const membersOf = (shape: number): NonNullable<Shape["members"]> =>
  variants(shape).flatMap((one) => one.members ?? []);
export const callsOf = (shape: number): NonNullable<Shape["calls"]> =>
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
    const everywhere = /Object\.prototype(?!\.(hasOwnProperty|toString))/.test(code);
    const shares = this.sharesObjects || everywhere;
    return { kept: [...this.kept].sort(), shared: shares ? shared : undefined, everywhere };
  }

  /** All that is public in this type, and in those that it leads to. */
  expose(shape: number): void {
    if (this.exposed.has(shape)) return;
    this.exposed.add(shape);
    this.notice(shape);
    for (const member of membersOf(shape)) {
      this.sharesObjects ||= isQualified(member.name);
      this.keep(member.name);
      this.expose(member.shape);
    }
    this.exposeCalls(shape);
  }

  /** The program makes some use of a value of this type. */
  notice(shape: number): void {
    this.seesErrors ||= variants(shape).some(({ isError, calls }) => isError || calls?.length);
  }

  exposeCalls(shape: number): void {
    for (const { parameters, result } of callsOf(shape))
      [...parameters, result].forEach((one) => this.expose(one));
  }

  keep(name: string): void {
    if (isQualified(name)) this.kept.add(name);
  }
}
