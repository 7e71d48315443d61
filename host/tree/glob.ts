// Patterns for a peer's paths, which no shell can expand.

import picomatch from "picomatch";
import { isPlainName } from "../../src/stores/names";
import { RemoteEntry } from "../client/listings";
import { CallOptions, ObexClient } from "../client/ObexClient";
import { RemoteTree } from "./RemoteTree";
import { ends, meansFolder, returning, Run, runOf, stepsOf } from "./Run";

const isPattern = (text: string): boolean => /[*?[{]/.test(text);

/** As in a shell: `*`, `?`, `[a-c]`, `[!a]`, `{a,b}` and `**`. Other signs mean themselves. */
export function matcherOf(pattern: string, dot = false): (path: string) => boolean {
  const plain = pattern.replace(/\\.|\[[^\]]+\]|[()|+"]/g, (found) =>
    found.length > 1 ? found : "\\" + found,
  );
  return picomatch(plain, { dot, posix: true, nonegate: true, noextglob: true, windows: false });
}

class Search {
  /** By path, since `**` can reach one in several ways. */
  readonly found = new Map<string, string[]>();

  constructor(
    private readonly run: Run,
    private readonly tree: RemoteTree,
    private readonly foldersOnly: boolean,
  ) {}

  async below(folder: string[], [step, ...rest]: string[]): Promise<void> {
    if (step === "**" && rest.length) await this.below(folder, rest);
    for (const entry of await this.matchesIn(folder, step)) {
      const steps = [...folder, entry.name];
      await this.run.attempt(steps.join("/"), async () => {
        if (!isPlainName(entry.name))
          throw new Error("Skipped: the board gave a name that is not safe");
        if (!rest.length && (entry.folder || !this.foldersOnly))
          this.found.set(steps.join("/"), steps);
        const deeper = step === "**" ? [step, ...rest] : rest;
        if (entry.folder && deeper.length) await this.below(steps, deeper);
      });
    }
  }

  private async matchesIn(folder: string[], step: string): Promise<RemoteEntry[]> {
    const named = step !== "**" && (await this.tree.entryAt([...folder, step]));
    if (named || !isPattern(step)) return named ? [named] : [];
    const matches = matcherOf(step);
    return (await this.tree.entriesOf(folder)).filter(({ name }) => matches(name));
  }
}

async function search(run: Run, tree: RemoteTree, pattern: string): Promise<string[][]> {
  const steps = stepsOf(pattern);
  if (!steps.length) return [steps];
  const search = new Search(run, tree, meansFolder(pattern));
  await search.below([], steps);
  return [...search.found.keys()].sort().map((path) => search.found.get(path)!);
}

/** The paths that a command's argument means. A name that exists as it is typed means itself. */
export async function expand(run: Run, tree: RemoteTree, path: string): Promise<string[]> {
  if (!isPattern(path)) return [path];
  const tail = meansFolder(path) ? "/" : "";
  const found = await search(run, tree, path).catch((error) => {
    // Without listings, it can only be a name.
    if (ends(run, error) || path.includes("*")) throw error;
    return [stepsOf(path)];
  });
  if (!found.length) throw new Error("Nothing on the board matches that");
  if (found.length === 1 && found[0].join("/") === stepsOf(path).join("/")) return [path];
  return found.map((steps) => steps.join("/") + tail);
}

/** All at once, as in a shell, so that work on one path does not change what the next one means. */
export async function expandAll(run: Run, tree: RemoteTree, patterns: string[]): Promise<string[]> {
  const found: string[][] = [];
  for (const pattern of patterns)
    await run.attempt(pattern, async () => void found.push(await expand(run, tree, pattern)));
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
