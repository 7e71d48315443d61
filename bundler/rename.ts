import { Identifier } from "acorn";
import MagicString from "magic-string";
import { eachNode, parseProgram, propertyOf } from "./ast";

const LETTERS = [..."abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_$"];

/**
 * Gives each property a short name, the same in all scripts. On Espruino this saves
 * RAM as well as flash: a name of over four characters takes a second JsVar.
 */
export function shortenProperties(scripts: string[], keep: string[]): string[] {
  const kept = new Set(keep);
  const results = scripts.map((code) => new MagicString(code));
  const uses = new Map<string, [MagicString, Identifier][]>();
  scripts.forEach((code, index) =>
    eachNode(parseProgram(code), (node) => {
      const id = propertyOf(node);
      if (!id || kept.has(id.name)) return;
      if (!uses.has(id.name)) uses.set(id.name, []);
      uses.get(id.name)!.push([results[index], id]);
    }),
  );
  const pairs = LETTERS.flatMap((first) => LETTERS.map((second) => first + second));
  const free = [...LETTERS, ...pairs].filter(
    (name) => !kept.has(name) && !/^(do|if|in|of)$/.test(name),
  );
  [...uses.values()]
    .sort((a, b) => b.length - a.length)
    .forEach((places, rank) => {
      for (const [result, id] of places) result.overwrite(id.start, id.end, free[rank]);
    });
  return results.map(String);
}
