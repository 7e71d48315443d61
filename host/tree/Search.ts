import picomatch from "picomatch";
import { RemoteEntry } from "../client/listings";

export const isPattern = (text: string): boolean => /[*?[{]/.test(text);

/** As in a shell: `*`, `?`, `[a-c]`, `[!a]`, `{a,b}` and `**`. Other signs mean themselves. */
export function matcherOf(
  pattern: string,
  options: { dot?: boolean; nocase?: boolean },
): (path: string) => boolean {
  const plain = pattern.replace(/\\.|\[[^\]]+\]|[()|+"]/g, (found) =>
    found.length > 1 ? found : "\\" + found,
  );
  const syntax = { posix: true, nonegate: true, noextglob: true, windows: false };
  return picomatch(plain, { ...syntax, ...options });
}

export interface Folders {
  entryAt(steps: string[]): Promise<RemoteEntry | undefined>;
  entriesOf(folder: string[]): Promise<RemoteEntry[]>;
}

interface SearchOptions {
  foldersOnly: boolean;
  ignoresCase?: boolean;
  /** Stands around the work on each match, and may report its failure or leave it undone. */
  around?(steps: string[], work: () => Promise<void>): Promise<void>;
}

/** Finds the paths that match a pattern, and lists no more folders than that takes. */
export class Search {
  /** By path, since `**` can reach one in several ways. */
  private readonly found = new Map<string, string[]>();

  constructor(
    private readonly folders: Folders,
    private readonly options: SearchOptions,
  ) {}

  async find(pattern: string[]): Promise<string[][]> {
    await this.below([], pattern);
    return [...this.found.keys()].sort().map((path) => this.found.get(path)!);
  }

  private async below(folder: string[], [step, ...rest]: string[]): Promise<void> {
    const { foldersOnly, around = (_steps, work) => work() } = this.options;
    if (step === "**" && rest.length) await this.below(folder, rest);
    for (const entry of await this.matchesIn(folder, step)) {
      const steps = [...folder, entry.name];
      await around(steps, async () => {
        if (!rest.length && (entry.folder || !foldersOnly)) this.found.set(steps.join("/"), steps);
        const deeper = step === "**" ? [step, ...rest] : rest;
        if (entry.folder && deeper.length) await this.below(steps, deeper);
      });
    }
  }

  private async matchesIn(folder: string[], step: string): Promise<RemoteEntry[]> {
    const named = step !== "**" && (await this.folders.entryAt([...folder, step]));
    if (named || !isPattern(step)) return named ? [named] : [];
    const matches = matcherOf(step, { nocase: this.options.ignoresCase });
    return (await this.folders.entriesOf(folder)).filter(({ name }) => matches(name));
  }
}
