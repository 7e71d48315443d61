import { Code } from "../../src/protocol/codes";
import { isPlainName } from "../../src/stores/names";
import { ClientError } from "../client/faults";
import { MEBIBYTE, pastLimit } from "../client/limits";
import { RemoteEntry } from "../client/listings";
import { ends, enter, FinalError, Run } from "./Run";

/** For all that one command lists, since a server could invent folders without end. */
const LIMITS = { entries: 250_000, folders: 20_000, bytes: 24 * MEBIBYTE, levels: 32 };

const byName = (a: RemoteEntry, b: RemoteEntry): number => +(a.name > b.name) - +(a.name < b.name);

/** Where a name is in a sorted listing, or -1. */
function indexOf(entries: RemoteEntry[], name: string): number {
  let low = 0;
  for (let high = entries.length; low < high;) {
    const middle = (low + high) >> 1;
    if (entries[middle].name < name) low = middle + 1;
    else high = middle;
  }
  return entries[low]?.name === name ? low : -1;
}

/** Not kept by path, as a peer's names may be long, and a path repeats all of those above it. */
interface Known {
  /** A refusal is kept too. */
  listing?: Promise<RemoteEntry[]>;
  below: Map<string, Known>;
}

/** A board's folders as one command sees them. Each is listed once. */
export class RemoteTree {
  private readonly root: Known = { below: new Map() };
  private readonly deleted = new WeakSet<RemoteEntry>();
  private readonly used = { entries: 0, folders: 0, bytes: 0, levels: 0 };
  private timed = false;

  /** @param advice what to do about a tree that is past the limits */
  constructor(
    private readonly run: Run,
    private readonly advice: string = "Name its subfolders in separate commands",
  ) {}

  /** Whether any listing so far has had a file's time. */
  get hasTimes(): boolean {
    return this.timed;
  }

  async entriesOf(folder: string[]): Promise<RemoteEntry[]> {
    return (await this.listingOf(folder)).filter((entry) => !this.deleted.has(entry));
  }

  /** What the listing says of a path. The root is a folder. */
  async entryAt(steps: string[]): Promise<RemoteEntry | undefined> {
    if (!steps.length) return { name: "", folder: true };
    const entries = await this.listingOf(steps.slice(0, -1));
    const entry = entries[indexOf(entries, steps.at(-1)!)];
    return this.deleted.has(entry) ? undefined : entry;
  }

  /** Notes that a path has been deleted. */
  async forget(steps: string[]): Promise<void> {
    if (!this.knownOf(steps.slice(0, -1)).listing) return;
    const entry = await this.entryAt(steps).catch(() => undefined);
    if (entry) this.deleted.add(entry);
  }

  /**
   * Lists all below a folder, so that a tree past the limits is refused before any of it is touched.
   * @param wanted says which folders the command will enter
   */
  async survey(folder: string[], wanted = (_folder: string[]): boolean => true): Promise<void> {
    if (!wanted(folder)) return;
    const entries = await this.listingOf(folder).catch((error: ClientError) => {
      if (ends(this.run, error)) throw error;
      if (error.code === Code.TooLarge)
        throw new FinalError(`/${folder.join("/")}: ${error.message}`, error.code);
      // It is reported when the folder's turn comes.
      return [];
    });
    for (const entry of entries) {
      if (entry.folder && isPlainName(entry.name) && !this.deleted.has(entry))
        await this.survey([...folder, entry.name], wanted);
    }
  }

  /** Calls `visit` for each entry of a folder. One whose name would lead elsewhere is reported. */
  async eachChild(
    folder: string[],
    visit: (steps: string[], entry: RemoteEntry) => Promise<void>,
  ): Promise<void> {
    let previous: string | undefined;
    for (const entry of await this.entriesOf(folder)) {
      const steps = [...folder, entry.name];
      await this.run.attempt(steps.join("/"), async () => {
        if (!isPlainName(entry.name))
          throw new Error("Skipped: the board gave a name that is not safe");
        if (entry.name === previous) throw new Error("Skipped: the board lists this name twice");
        await visit(steps, entry);
      });
      previous = entry.name;
    }
  }

  private listingOf(folder: string[]): Promise<RemoteEntry[]> {
    return (this.knownOf(folder).listing ??= this.fetch(folder));
  }

  private knownOf(folder: string[]): Known {
    let known = this.root;
    for (const name of folder) {
      if (!known.below.has(name)) known.below.set(name, { below: new Map() });
      known = known.below.get(name)!;
    }
    return known;
  }

  private async fetch(folder: string[]): Promise<RemoteEntry[]> {
    const { run } = this;
    this.use("levels", Math.max(folder.length - this.used.levels, 0));
    await enter(run, folder);
    let counted = 0;
    const onProgress = (bytes: number): void => {
      this.use("bytes", Math.max(bytes - counted, 0));
      counted = Math.max(counted, bytes);
    };
    const entries = await run.client.list({ signal: run.signal, onProgress });
    this.use("entries", entries.length);
    this.use("folders", entries.filter((entry) => entry.folder).length);
    this.timed ||= entries.some((entry) => entry.modified);
    return entries.sort(byName);
  }

  private use(unit: keyof typeof LIMITS, count: number): void {
    if ((this.used[unit] += count) <= LIMITS[unit]) return;
    const { message, code } = pastLimit("The tree", LIMITS[unit], unit);
    const detail = { entries: "", folders: "", bytes: " of listings", levels: " deep" }[unit];
    throw new FinalError(`${message}${detail}. ${this.advice}`, code);
  }
}
