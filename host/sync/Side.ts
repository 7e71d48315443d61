// The two ends of a sync. Steps count from the path that the user gave for that end.

import fs from "node:fs";
import { dirname, join } from "node:path";
import { isPlainName } from "../../src/stores/names";
import { RemoteEntry } from "../client/listings";
import { isPortableName } from "../node/files";
import { isStaged, prepareFolder } from "../node/StagedFile";
import { RemoteTree } from "../tree/RemoteTree";
import { enter, Run } from "../tree/Run";

export interface Item extends RemoteEntry {
  /** Why it cannot be copied, if it is no plain file or folder. */
  odd?: string;
  /** Differs after any change to a local file. */
  version?: string;
}

export interface Side {
  /** As a user would type it. */
  label(steps: string[]): string;
  /** The same side, from one of its names on. */
  below(name: string): Side;
  top(): Promise<Item | undefined>;
  list(steps: string[]): Promise<Item[]>;
  makeFolder(steps: string[]): Promise<void>;
  remove(steps: string[], item: Item): Promise<void>;
}

function itemOf(name: string, stats: fs.Stats): Item {
  if (stats.isDirectory()) return { name, folder: true };
  // A link could lead in a circle, or out of the folder.
  if (!stats.isFile())
    return { name, folder: false, odd: `it is ${stats.isSymbolicLink() ? "a link" : "a device"}` };
  const { size, mtime, mtimeMs, ctimeMs, ino } = stats;
  return {
    name,
    folder: false,
    size,
    modified: mtime,
    version: [size, mtimeMs, ctimeMs, ino].join(),
  };
}

export class LocalSide implements Side {
  constructor(private readonly root: string) {}

  label(steps: string[]): string {
    return join(this.root, ...steps);
  }

  below(name: string): LocalSide {
    return new LocalSide(join(this.root, name));
  }

  async top(): Promise<Item | undefined> {
    const stats = fs.statSync(this.root, { throwIfNoEntry: false });
    return stats && itemOf("", stats);
  }

  async list(steps: string[]): Promise<Item[]> {
    const folder = this.label(steps);
    const names = fs.readdirSync(folder).filter((name) => !isStaged(name));
    return names.sort().flatMap((name) => {
      const stats = fs.lstatSync(join(folder, name), { throwIfNoEntry: false });
      if (stats) return [itemOf(name, stats)];
      return name.includes("\ufffd") ? [{ name, folder: false, odd: "its name is not UTF-8" }] : [];
    });
  }

  async makeFolder(steps: string[]): Promise<void> {
    // Below the top this must fail if the name is taken, as it may be by a link.
    fs.mkdirSync(this.label(steps), { recursive: !steps.length });
  }

  async remove(steps: string[], { folder }: Item): Promise<void> {
    const path = this.label(steps);
    if (!folder) return fs.unlinkSync(path);
    prepareFolder(path);
    fs.rmdirSync(path);
  }

  /** Makes sure of the folder that files are about to arrive in. */
  prepare(steps: string[], { folder }: Item): void {
    prepareFolder(folder ? this.label(steps) : dirname(this.label(steps)));
  }
}

export class RemoteSide implements Side {
  constructor(
    private readonly run: Run,
    private readonly root: string[],
    private readonly tree = new RemoteTree(run),
  ) {}

  get hasTimes(): boolean {
    return this.tree.hasTimes;
  }

  path(steps: string[]): string[] {
    return [...this.root, ...steps];
  }

  label(steps: string[]): string {
    return ":" + this.path(steps).join("/");
  }

  below(name: string): RemoteSide {
    return new RemoteSide(this.run, this.path([name]), this.tree);
  }

  async top(): Promise<Item | undefined> {
    // A step at a time, so that a folder that is missing is told from a listing that fails.
    for (let depth = 1; depth < this.root.length; depth++)
      if (!(await this.tree.entryAt(this.root.slice(0, depth)))?.folder) return undefined;
    return this.tree.entryAt(this.root);
  }

  async list(steps: string[]): Promise<Item[]> {
    const entries = await this.tree.entriesOf(this.path(steps));
    return entries.map((entry, at) => {
      const { name } = entry;
      if (!isPlainName(name) || !isPortableName(name))
        return { ...entry, odd: "the board gave a name that is not safe" };
      return name === entries[at - 1]?.name ? { ...entry, odd: "it is listed twice" } : entry;
    });
  }

  makeFolder(steps: string[]): Promise<void> {
    return enter(this.run, this.path(steps), true);
  }

  async remove(steps: string[], { odd }: Item): Promise<void> {
    if (odd) throw new Error(`Not deleted, as ${odd}`);
    const { client, signal } = this.run;
    await enter(this.run, this.path(steps).slice(0, -1));
    await client.remove(steps.at(-1)!, { signal });
  }
}
