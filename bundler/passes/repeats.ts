// Gives a variable to each long name of the language, and to each long text, that is spelled out often.

import { AnyNode } from "acorn";
import MagicString from "magic-string";
import { isFunction, propertyOf } from "../ast";
import { BoardName } from "../boards";
import { isHot } from "../marks";
import { Script } from "../Script";

/** How those variables begin. */
export const REPEAT = "$repeat";
/** None of these minds what `this` is. */
const FUNCTIONS =
  /^(Math\.\w+|String\.fromCharCode|Object\.assign|Uint8Array|Int32Array|E\.CRC32|setTimeout)$/;
/** Each takes two or three JsVars, so only those that save the most get a variable. */
const MOST_VARIABLES = 26;

/** Where a variable that holds `value` could stand. For a member, it stands in square brackets. */
interface Place {
  value: string;
  start: number;
  end: number;
  isMember?: boolean;
}

function placeAt(node: AnyNode, script: Script, board: BoardName): Place | false {
  if (!/^(Identifier|Literal|MemberExpression|UnaryExpression)$/.test(node.type)) return false;
  const whole = { value: script.text(node), start: node.start, end: node.end };
  if (FUNCTIONS.test(whole.value)) return !!script.callOf(node) && whole;
  // Espruino has a token for `void 0`, and Kaluma has room for the rest.
  if (board === "kaluma") return whole.value === "void 0" && whole;
  const member = propertyOf(node);
  if (member)
    return { value: `"${member.name}"`, start: member.start - 1, end: node.end, isMember: true };
  const isKey = (script.parentOf(node) as { key?: AnyNode }).key === node;
  return whole.value[0] === '"' && node.type === "Literal" && !isKey && whole;
}

/** The bytes that a variable with a name of two letters would save. */
function savingOf(places: Place[]): number {
  const declaration = places[0].value.length + 4;
  const saved = ({ start, end, isMember }: Place): number => end - start - (isMember ? 4 : 2);
  return places.reduce((sum, place) => sum + saved(place), -declaration);
}

/** The name of a function or a method. */
function titleOf(node: AnyNode | undefined, script: Script): string | undefined {
  if (node?.type === "FunctionDeclaration") return node.id!.name;
  return node && propertyOf(script.parentOf(node))?.name;
}

/**
 * @param source the script before terser, with its marks
 * @param least the bytes that a variable must save
 */
export function nameRepeats(
  script: Script,
  source: Script,
  board: BoardName,
  least: number,
): string {
  const hot = source.nodes.filter(isHot).map((node) => titleOf(node, source));
  // The data path has no time to look a member's name up.
  const isSpared = (node: AnyNode): boolean =>
    hot.includes(titleOf(script.ancestorsOf(node).find(isFunction), script) ?? "");
  const groups = new Map<string, Place[]>();
  for (const node of script.nodes) {
    const place = placeAt(node, script, board);
    if (place && !(place.isMember && isSpared(node)))
      groups.set(place.value, [...(groups.get(place.value) ?? []), place]);
  }
  const result = new MagicString(script.code);
  const chosen = [...groups]
    .filter(([, places]) => savingOf(places) >= least)
    .sort(([, one], [, other]) => savingOf(other) - savingOf(one))
    .slice(0, MOST_VARIABLES);
  const declarations = chosen.map(([value, places], index) => {
    const name = `${REPEAT}${index}`;
    for (const { start, end, isMember } of places)
      result.update(start, end, isMember ? `[${name}]` : ` ${name} `);
    return `${name}=${value}`;
  });
  return chosen.length ? `var ${declarations};${result}` : script.code;
}
