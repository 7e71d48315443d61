import { Zippable, ZippableFile, zipSync } from "fflate";
import { isPlainName } from "../../src/stores/names";
import { RemoteEntry } from "../client/listings";
import { ObexClient } from "../client/ObexClient";
import { RemoteTree } from "../tree/RemoteTree";
import { Run, runOf } from "../tree/Run";
import { Board } from "./Board";
import { agrees } from "./dialog";
import { counted, quoted, saveAs } from "./dom";
import { Progress, Transfers } from "./Transfers";

/** What a zip holds without the Zip64 extension, less its top folder. */
const MOST_ITEMS = 0xfffe - 1;
/** The files and the zip are both held in memory. */
const MOST_BYTES = 1e9;

interface Item extends RemoteEntry {
  /** From the board's root. */
  steps: string[];
}

/** A zip's times begin in 1980, and fflate's end with 2099. */
function zipTime(time?: Date): Date {
  return time && time.getFullYear() >= 1980 && time.getFullYear() <= 2099 ? time : new Date();
}

const UNIX = 3;

/** Info-ZIP's unzip reads names as code page 437, whatever their flag, unless they are from Unix. */
function zipEntry(bytes: Uint8Array, { folder, modified }: Partial<RemoteEntry>): ZippableFile {
  const mode = folder ? 0o40755 : 0o100644;
  return [bytes, { mtime: zipTime(modified), os: UNIX, attrs: mode * 0x10000 }];
}

const sizeOf = (item: Item): number => (item.folder ? 0 : (item.size ?? 0));

/** One job on a folder with all that is in it. An item that fails stops no other. */
export class Folder {
  private failures = 0;

  constructor(
    private readonly board: Board,
    private readonly transfers: Transfers,
    private readonly path: string[],
  ) {
    if (!path.every(isPlainName)) throw new Error("The board gave a name that is not safe");
  }

  async download(): Promise<void> {
    const top = this.path.at(-1) ?? "board";
    await this.transfers.run(`${top}.zip`, "Received", async (progress) => {
      const files = await this.fetch(await this.survey(progress), top, progress);
      saveAs(`${top}.zip`, zipSync(files));
      if (this.failures) throw new Error(`Saved, but without ${counted(this.failures, "item")}`);
    });
  }

  /** Deletes what the user was asked about, and so nothing that has come since. */
  async remove(): Promise<void> {
    const { board, transfers, path } = this;
    const name = path.at(-1)!;
    let items: Item[] = [];
    const error = await transfers.run(name, "", async (progress) => {
      items = await this.survey(progress);
      if (this.failures) throw new Error("Nothing was deleted, since not all of it can be listed");
    });
    if (error || !(await agrees(aboutDeleting(name, items), "Delete"))) return;
    const doomed = [path, ...items.map(({ steps }) => steps)].reverse();
    await transfers.run(name, "Deleted", async ({ signal, show }) => {
      const run = this.runOf(signal);
      for (const [index, steps] of doomed.entries()) {
        show(`Deleting ${index + 1} of ${doomed.length}`, index / doomed.length);
        const work = (client: ObexClient): Promise<void> => client.remove(steps.at(-1)!);
        const remove = (): Promise<void> => board.inFolder(steps.slice(0, -1), work, { signal });
        // The folder's own failure is that of the whole job.
        await (steps === path ? remove() : run.attempt(steps.join("/"), remove));
      }
    });
  }

  private runOf(signal: AbortSignal): Run {
    return runOf(this.board.client, signal, (path, { message }) => {
      this.failures++;
      this.transfers.remark(path, message);
    });
  }

  /** All that is below, each folder before its contents. */
  private async survey({ signal, show }: Progress): Promise<Item[]> {
    const tree = new RemoteTree(this.runOf(signal), "Take its subfolders one by one");
    const items: Item[] = [];
    const visit = async (steps: string[], entry: RemoteEntry): Promise<void> => {
      items.push({ ...entry, steps });
      show(`${counted(items.length, "item")} found`);
      if (entry.folder) await tree.eachChild(steps, visit);
    };
    await this.board.inFolder(this.path, () => tree.eachChild(this.path, visit), { signal });
    return items;
  }

  private async fetch(items: Item[], top: string, progress: Progress): Promise<Zippable> {
    const { signal } = progress;
    const run = this.runOf(signal);
    const total = items.reduce((sum, item) => sum + sizeOf(item), 0);
    if (items.length > MOST_ITEMS || total > MOST_BYTES)
      throw new Error('That is too much for one zip: take a subfolder, or use "tiny-obex sync"');
    const files: Zippable = { [`${top}/`]: zipEntry(new Uint8Array(), { folder: true }) };
    let done = 0;
    // A log may have grown since it was listed.
    const onProgress = (bytes: number): void =>
      progress.onProgress(done + bytes, Math.max(total, done + bytes));
    for (const item of items) {
      const { steps, name, folder } = item;
      const path = [top, ...steps.slice(this.path.length)].join("/") + (folder ? "/" : "");
      const get = (client: ObexClient): Promise<Uint8Array> =>
        client.get(name, { signal, onProgress });
      await run.attempt(steps.join("/"), async () => {
        const bytes = folder
          ? new Uint8Array()
          : await this.board.inFolder(steps.slice(0, -1), get, { signal });
        files[path] = zipEntry(bytes, item);
      });
      done += sizeOf(item);
    }
    return files;
  }
}

function aboutDeleting(name: string, items: Item[]): string {
  const folders = items.filter(({ folder }) => folder).length;
  const files = items.length - folders;
  const contents = [files && counted(files, "file"), folders && counted(folders, "folder")];
  const inside = items.length ? `, with the ${contents.filter(Boolean).join(" and ")} in it` : "";
  return `Delete ${quoted(name)} from the board${inside}?`;
}
