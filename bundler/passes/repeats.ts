// Gives a variable to each of the language's long names that is spelled out often.

import { AnyNode } from "acorn";
import MagicString from "magic-string";
import { Script } from "../Script";

/** How those variables begin. */
export const REPEAT = "$repeat";
/** None of these minds what `this` is. */
const FUNCTIONS = /^(Math\.\w+|String\.fromCharCode|Object\.assign|Uint8Array|setTimeout)$/;
/** Less is not worth a variable. */
const LEAST_SAVING = 25;

/** @param values whether `void 0` counts too. Espruino has a token for it */
export function nameRepeats(script: Script, values: boolean): string {
  const places = new Map<string, AnyNode[]>();
  for (const node of script.nodes) {
    if (!/^(Identifier|MemberExpression|UnaryExpression)$/.test(node.type)) continue;
    const text = script.text(node);
    const fits = FUNCTIONS.test(text) ? script.callOf(node) : values && text === "void 0";
    if (fits) places.set(text, [...(places.get(text) ?? []), node]);
  }
  const result = new MagicString(script.code);
  [...places].forEach(([text, nodes], index) => {
    if ((nodes.length - 1) * (text.length - 2) < LEAST_SAVING) return;
    for (const { start, end } of nodes) result.update(start, end, `${REPEAT}${index}`);
    result.prepend(`var ${REPEAT}${index}=${text};`);
  });
  return result.toString();
}
