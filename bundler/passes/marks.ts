// How facts travel in the code from one pass to the next.

import { AnyNode, ExpressionStatement } from "acorn";

/** A function that is marked @hot runs for each chunk or packet of a body. */
export const HOT = "hot";
/** One that is marked @warm runs for each file or name. See `forShortRam`. */
export const WARM = "warm";
/** One that is marked @flat runs deep in the C stack. Like a hot one, it keeps the form that it is written in. */
export const FLAT = "flat";
/** `ONCE(f)` among a bundle's exports says that the program calls `f` one time at most. */
export const ONCE = "ONCE";

/** What a program can see of the library. */
export interface Exposed {
  /** The properties that it may read or set. They keep their names. */
  kept: string[];
  /** Present if an object may have properties of both: the program's words that look like private names. */
  shared?: string[];
  /** Whether what is the program's may show on every object, by way of `Object.prototype`. */
  everywhere?: boolean;
  /** True where RAM can be spared: for a ready-made firmware without the larger parts. */
  roomy?: boolean;
}

/** A class and its heirs. */
export interface Family {
  members: string[];
  /** Those that no other object has, or is asked for. */
  own: string[];
}

/** A function's mark stands in its body as a directive. */
export function directiveOf(node: AnyNode): ExpressionStatement | undefined {
  if (node.type !== "FunctionDeclaration" && node.type !== "FunctionExpression") return undefined;
  const [first] = node.body.body;
  return first?.type === "ExpressionStatement" && first.directive ? first : undefined;
}

export const isHot = (node: AnyNode): boolean => directiveOf(node)?.directive === HOT;
export const isWarm = (node: AnyNode): boolean => directiveOf(node)?.directive === WARM;
export const isCold = (node: AnyNode): boolean => !isHot(node) && !isWarm(node);

/** To keep the warm functions at hand takes Espruino some 150 JsVars, so it is not always done. */
export const forShortRam = (code: string): string => code.replaceAll(`"${WARM}";`, "");

/** Whether a property is the library's own. compile/names.ts has the rule. */
export function isQualified(name: string | undefined): name is string {
  return !!name?.includes("$");
}

export function plainName(name: string): string {
  return name.slice(name.indexOf("$") + 1);
}
