// The ways in which a file system may take one name for another.

import { isPlainName } from "../../src/stores/names";

/** A board lists this in place of a name that it cannot say. */
export const STAND_IN = "\ufffd";

const ESCAPES = /(%[\da-f]{2})+/gi;

export const isAscii = (name: string): boolean => !/[^ -~]/.test(name);
export const hasEscapes = (name: string): boolean => name.search(ESCAPES) >= 0;
/** FAT gives a long name a second one, such as HOLIDA~1.JPG, which no listing shows. */
export const mayBeShortName = (name: string): boolean => /~\d/.test(name);

const decoded = (name: string): string =>
  name.replace(ESCAPES, (escapes) => Buffer.from(escapes.replaceAll("%", ""), "hex").toString());

/** Equal for just the names that Kaluma's card store takes for one. Cards in use fix this layout. */
export function keyOnKalumaCard(name: string): string {
  const escaped = (signs: string): string =>
    Buffer.from(signs).toString("hex").replace(/../g, "%$&");
  return name.replace(/[^ -~]+|["*:<>?|\\]|[. ]$/g, escaped).toUpperCase();
}

/** The name that was sent to Kaluma's card, from the one that it lists. */
export function unspelled(listed: string): string {
  const name = decoded(listed);
  return isPlainName(name) && keyOnKalumaCard(name) === listed.toUpperCase() ? name : listed;
}

/** Without case and composition. */
export const caseless = (name: string): string => name.normalize().toUpperCase().toLowerCase();

/** Without what FAT, macOS, Windows or Kaluma's card ignore. */
function folded(name: string): string {
  return caseless(decoded(name).replace(/^ +|[. ]+$/g, ""));
}

/** Espruino's card folds UTF-8 as if it were code page 437, so that "ф" is "ю". */
const outline = (name: string): string => folded(name).replace(/[^ -~]/gu, "\0");

/** Finds the items whose names some file system might take for a given one. */
export class Lookalikes<Item extends { name: string }> {
  private readonly groups = { close: new Map<string, Item[]>(), far: new Map<string, Item[]>() };

  constructor(items: Item[] = []) {
    for (const item of items) this.add(item);
  }

  add(item: Item): void {
    const { close, far } = this.groups;
    for (const [groups, key] of [
      [close, folded(item.name)],
      [far, outline(item.name)],
    ] as const) {
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key)!.push(item);
    }
  }

  /** Those that differ in case, in composition, in escapes or in their last dots. */
  closeTo(name: string): Item[] {
    return this.groups.close.get(folded(name)) ?? [];
  }

  /** Those too that differ in any characters beyond ASCII. */
  like(name: string): Item[] {
    return this.groups.far.get(outline(name)) ?? [];
  }
}
