import { storedSize } from "../../src/protocol/text";
import { numberedName } from "../../src/stores/names";
import { ObjectStore } from "../../src/stores/ObjectStore";
import { ask } from "./dialog";
import { quoted } from "./dom";

/** A name like this one that fits and is free, with its extension: as an inbox would choose it. */
export function freeName(name: string, taken: Set<string>, maxName = 255): string {
  for (let number = 0; ; number++) {
    const offer = numberedName({ maxName } as ObjectStore, name, number);
    if (!taken.has(offer)) return offer;
  }
}

/** The name, or a shorter one that the user has agreed to. Undefined if they decline. */
export async function fitting(
  name: string | undefined,
  taken: Set<string>,
  maxName = Infinity,
): Promise<string | undefined> {
  if (name === undefined || storedSize(name) <= maxName) return name;
  const question = `${quoted(name)} is too long: a name on this board has at most ${maxName} bytes. Use this one?`;
  const value = freeName(name, taken, maxName);
  return fitting(await ask(question, "Use this name", { type: "text", value }), taken, maxName);
}
