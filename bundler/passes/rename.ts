import { Identifier } from "acorn";
import MagicString from "magic-string";
import { propertyOf } from "../syntax/ast";
import { Tree } from "../syntax/Tree";
import { Exposed, Family, isQualified, plainName } from "./marks";

const LETTERS = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_"];
// A capital comes first, so that none is a property of the runtime's.
const PAIRS = LETTERS.slice(0, 26).flatMap((first) => LETTERS.map((second) => first + second));
export const SHORT_NAMES = [...LETTERS, ...PAIRS];

function rename(scripts: string[], choose: (byUse: string[]) => string[]): string[] {
  const results = scripts.map((code) => new MagicString(code));
  const uses = new Map<string, [MagicString, Identifier][]>();
  scripts.forEach((code, index) =>
    Tree.of(code).nodes.forEach((node) => {
      const id = propertyOf(node);
      if (!id || !isQualified(id.name)) return;
      if (!uses.has(id.name)) uses.set(id.name, []);
      uses.get(id.name)!.push([results[index], id]);
    }),
  );
  const names = [...uses.keys()].sort((a, b) => uses.get(b)!.length - uses.get(a)!.length);
  choose(names).forEach((name, rank) => {
    for (const [result, id] of uses.get(names[rank])!) result.overwrite(id.start, id.end, name);
  });
  return results.map(String);
}

/**
 * Gives the exposed properties their true names, and the rest short ones: the same in all scripts,
 * and the shortest for the most used, which terser does not do. On Espruino this saves RAM as well
 * as flash: a name of over four characters takes a second JsVar.
 */
export function nameProperties(
  scripts: string[],
  exposed: Exposed[],
  families: Family[],
): string[] {
  const kept = new Set(exposed.flatMap(({ kept }) => kept));
  const familyOf = new Map(families.flatMap((one) => one.own.map((name) => [name, one])));
  const isHidden = (family?: Family): boolean =>
    !!family && !exposed[0].everywhere && !family.members.some((name) => kept.has(name));
  /** Who has each short name. No object is of two families, so they can have the same. */
  const holders = new Map<string, (Family | undefined)[]>(
    exposed.flatMap(({ shared = [] }) => shared.map((name) => [name, [undefined]])),
  );
  const shorten = (family?: Family): string => {
    // Beside a maker's own properties, as in a subclass, a bare letter could well be one of them.
    const prefix = exposed.some(({ shared }) => shared) && !isHidden(family) ? "$" : "";
    const isFree = (name: string): boolean =>
      (holders.get(prefix + name) ?? []).every((other) => family && other && other !== family);
    const name = prefix + SHORT_NAMES.find(isFree);
    holders.set(name, [...(holders.get(name) ?? []), family]);
    return name;
  };
  return rename(scripts, (names) =>
    names.map((name) => (kept.has(name) ? plainName(name) : shorten(familyOf.get(name)))),
  );
}

/** Gives these properties their true names, and leaves the rest as long as they are. */
export function unqualify(script: string, kept: string[]): string {
  const plain = (name: string): string => (kept.includes(name) ? plainName(name) : name);
  return rename([script], (names) => names.map(plain))[0];
}
