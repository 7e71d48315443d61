// The two ends of a sync, to be read. Steps count from the path that the user gave for that end.

import fs from "node:fs";
import { join } from "node:path";
import { storedSize } from "../../src/protocol/text";
import { isPlainName } from "../../src/stores/names";
import { RemoteEntry } from "../client/listings";
import { isPortableName } from "../disk/files";
import { isStaged } from "../disk/StagedFile";
import { KeyOf, Peer } from "../tree/Peer";
import { RemoteTree } from "../tree/RemoteTree";
import { Run } from "../tree/Run";
import { isAscii, Lookalikes, STAND_IN } from "../tree/spellings";

export interface Item extends RemoteEntry {
  /** Why it cannot be copied, if it is no plain file or folder. */
  odd?: string;
  /** Differs after any change to a local file. */
  version?: string;
}

export interface Side {
  /** For messages. */
  readonly title: string;
  /** Whether its listings have every name, as it was given. */
  readonly listsAll: boolean;
  /** As a user would type it. */
  label(steps: string[]): string;
  /** The same side, from one of its names on. */
  below(name: string): Side;
  top(): Promise<Item | undefined>;
  list(steps: string[]): Promise<Item[]>;
  /** What the side takes a name for, listed or not. Throws if it will not say. */
  find(steps: string[], folder: boolean): Promise<Item | undefined>;
  /** Undefined where only `find` can tell which names are one. */
  keyOf(): Promise<KeyOf | undefined>;
  holdsFolders(): Promise<boolean>;
  /** Why a path's absence from the listing would say nothing, if that is known without asking. */
  blindTo(steps: string[], folder: boolean): Promise<string | undefined>;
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
  readonly title = "this computer";
  readonly listsAll = true;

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

  async find(steps: string[], folder: boolean): Promise<Item | undefined> {
    const stats = fs.lstatSync(this.label(steps), { throwIfNoEntry: false });
    return stats?.isDirectory() === folder ? itemOf(steps.at(-1)!, stats) : undefined;
  }

  async keyOf(): Promise<undefined> {}

  async holdsFolders(): Promise<boolean> {
    return true;
  }

  async blindTo(): Promise<undefined> {}
}

export class RemoteSide implements Side {
  readonly title = "the board";
  readonly listsAll = false;

  constructor(
    private readonly run: Run,
    private readonly root: string[],
    readonly peer = new Peer(run),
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
    return new RemoteSide(this.run, this.path([name]), this.peer, this.tree);
  }

  async top(): Promise<Item | undefined> {
    // A step at a time, so that a folder that is missing is told from a listing that fails.
    for (let depth = 1; depth < this.root.length; depth++)
      if (!(await this.entryAt(this.root.slice(0, depth)))?.folder) return undefined;
    return this.entryAt(this.root);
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

  find(steps: string[], folder: boolean): Promise<Item | undefined> {
    return this.peer.find(this.path(steps), folder);
  }

  keyOf(): Promise<KeyOf | undefined> {
    return this.peer.keyOf();
  }

  async holdsFolders(): Promise<boolean> {
    return (await this.peer.storeForSure()) !== "Storage";
  }

  async blindTo(steps: string[], folder: boolean): Promise<string | undefined> {
    const [store, facts] = [await this.peer.storeForSure(), await this.peer.facts()];
    if (store === "Storage" && folder) return "the board has no folders";
    if (store === "Espruino's card" && storedSize(this.path(steps).join("/")) > facts!.maxName!)
      return "its path is too long for the board";
    // A computer can give such a name, and Kaluma can then neither open nor find the file.
    if (store === "Kaluma's card" && !isAscii(steps.at(-1)!))
      return "the board cannot see all names beyond ASCII on its card";
    return undefined;
  }

  /** The listing may have another spelling of what the user typed. */
  private async entryAt(path: string[]): Promise<Item | undefined> {
    const listed = await this.tree.entryAt(path);
    if (listed) return listed;
    const siblings = new Lookalikes(await this.tree.entriesOf(path.slice(0, -1)));
    // Some servers enter any folder, and one that is missing must not pass for empty.
    const isLikely = [path.at(-1)!, STAND_IN].some((name) => siblings.closeTo(name).length);
    return isLikely ? this.peer.findAny(path) : undefined;
  }
}
