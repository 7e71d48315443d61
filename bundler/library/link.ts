// Joins the library's modules into one script, without the functions that nothing reaches.

import { BoardName } from "../boards";
import { ENTRY, generate } from "../passes/fold";
import { compiled } from "./compiled";

/** The flags of board/features.ts, and one of src/io/quirks.ts. */
export interface Features {
  unexplained?: boolean;
  checked?: boolean;
  password?: boolean;
  srm?: boolean;
  compress?: boolean;
  card?: boolean;
  browse?: boolean;
  gatt?: boolean;
  no_bangle?: boolean;
}

/** A module of flags, with those that are known at build time filled in. */
function withFlags(path: string, values: Record<string, boolean | undefined>): string {
  const flags = [...compiled().modules[path].matchAll(/^export var (\w+)/gm)];
  return flags.map(([, flag]) => `export var ${flag} = ${!!values[flag.toLowerCase()]};`).join("");
}

/** @param entry a module that imports the library's by their paths, from a leading "/" */
export function link(entry: string, board: BoardName, features: Features = {}): Promise<string> {
  const quirky = board === "espruino";
  const quirks = {
    byte_strings: quirky,
    set_truncates: quirky,
    short_turns: true,
    slow_files: board === "kaluma",
    slow_checks: board === "kaluma",
    on_board: true,
    ...features,
  };
  const known: Record<string, string> = {
    [ENTRY]: entry,
    "/board/features.js": withFlags("board/features.js", { ...features }),
    "/src/io/quirks.js": withFlags("src/io/quirks.js", quirks),
  };
  return generate((id) => known[id] ?? compiled().modules[id.slice(1)]);
}
