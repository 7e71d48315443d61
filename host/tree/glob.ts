// Patterns for a peer's paths, which no shell can expand.

import { isPlainName } from "../../src/stores/names";
import { RemoteEntry } from "../client/listings";
import { CallOptions, ObexClient } from "../client/ObexClient";
import { RemoteTree } from "./RemoteTree";
import { ends, meansFolder, patternStepsOf, returning, Run, runOf, stepsOf } from "./Run";
import { isPattern, Search } from "./Search";

async function search(run: Run, tree: RemoteTree, pattern: string): Promise<string[][]> {
  // Any other backslash is a separator from Windows, and as an escape would match other names.
  stepsOf(pattern.replace(/\\[[\]{}()*?!,]/g, "x"));
  const steps = patternStepsOf(pattern);
  if (!steps.length) return [steps];
  const around = (path: string[], work: () => Promise<void>): Promise<void> =>
    run.attempt(path.join("/"), async () => {
      if (!isPlainName(path.at(-1)!))
        throw new Error("Skipped: the board gave a name that is not safe");
      await work();
    });
  return new Search(tree, { foldersOnly: meansFolder(pattern), around }).find(steps);
}

/** Browsers and people write "scan[1].txt" and "photos [2019]". Ranges and negations are rare in names. */
const looksLikeName = (step: string): boolean =>
  !/[*?]/.test(step) && /(^|[^\\])\[(?![!^]|(\w-\w)+\]|[[\]{]\])[^\]]+\]/.test(step);

/** Throws if what may be the name of something that has gone would be taken for a pattern. */
function checkNamed(typed: string[], found: string[][]): void {
  const name = typed.find(
    (step) => looksLikeName(step) && !found.every((path) => path.includes(step)),
  );
  if (name)
    throw new Error(
      `Nothing is called "${name}". If it is a pattern, write a range such as [1-3], or {1,2}`,
    );
}

export interface ExpandOptions {
  /** The command deletes or moves what is found, so a doubtful pattern is refused. */
  takesAway?: boolean;
}

/** The paths that a command's argument means. A name that exists as it is typed means itself. */
export async function expand(
  run: Run,
  tree: RemoteTree,
  path: string,
  { takesAway }: ExpandOptions = {},
): Promise<string[]> {
  if (!isPattern(path)) return [path];
  const tail = path.endsWith("/.") ? "/." : meansFolder(path) ? "/" : "";
  const found = await search(run, tree, path).catch((error) => {
    // Without listings, it can only be a name.
    if (ends(run, error) || path.includes("*")) throw error;
    return [stepsOf(path)];
  });
  const hint = path.includes("\\") ? `. A path on the board is written with "/"` : "";
  if (!found.length) throw new Error(`Nothing on the board matches that${hint}`);
  const typed = patternStepsOf(path);
  if (found.length === 1 && found[0].join("/") === typed.join("/")) return [path];
  if (takesAway) checkNamed(typed, found);
  return found.map((steps) => steps.join("/") + tail);
}

/** All at once, as in a shell, so that work on one path does not change what the next one means. */
export async function expandAll(
  run: Run,
  tree: RemoteTree,
  patterns: string[],
  options?: ExpandOptions,
): Promise<string[]> {
  const found: string[][] = [];
  for (const pattern of patterns)
    await run.attempt(
      pattern,
      async () => void found.push(await expand(run, tree, pattern, options)),
    );
  return found.flat();
}

/** The entries whose paths from the root match, in order. "**" is all that has no leading dot. */
export async function glob(
  client: ObexClient,
  pattern: string,
  { signal }: CallOptions = {},
): Promise<(RemoteEntry & { path: string })[]> {
  const run = runOf(client, signal, (_path, error) => {
    throw error;
  });
  const tree = new RemoteTree(run);
  return returning(run, async () => {
    const entries = [];
    for (const steps of await search(run, tree, pattern))
      entries.push({ ...(await tree.entryAt(steps))!, path: steps.join("/") });
    return entries;
  });
}
