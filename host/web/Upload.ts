import { isLinkFault } from "../client/faults";
import { Board } from "./Board";
import { agrees, ask } from "./dialog";
import { quoted } from "./dom";
import { isLitter } from "./litter";
import { fitting, freeName } from "./names";
import { Picked } from "./picked";
import { Transfers } from "./Transfers";

/** A folder on the board. */
interface Place {
  folder: string[];
  /** The names that it has or is about to get. */
  taken: Set<string>;
  /** Those that this upload has given out. */
  given: Set<string>;
}

interface Parcel {
  label: string;
  folder: string[];
  name: string;
  read(): Promise<File>;
}

/** One drop or choice: first all its questions, then its files, one at a time. */
export class Upload {
  private readonly parcels: Parcel[] = [];
  private readonly clashes = new Set<Parcel>();

  constructor(
    private readonly board: Board,
    private readonly transfers: Transfers,
  ) {}

  async run(picked: Picked[], folder: string[]): Promise<void> {
    const folders = picked.filter((item) => "children" in item);
    if (folders.length && !this.board.can.folders) {
      const what = folders.length > 1 ? `${folders.length} folders` : quoted(folders[0].name);
      const question = `This board has no folders. Upload the files in ${what} without them?`;
      if (!(await agrees(question, "Upload"))) picked = picked.filter((item) => "read" in item);
    }
    await this.gather(picked, await this.placeAt(folder), "");
    const replacing = !this.clashes.size || (await agrees(this.aboutClashes(), "Replace"));
    await this.send(this.parcels.filter((parcel) => replacing || !this.clashes.has(parcel)));
  }

  private async placeAt(folder: string[], create = false): Promise<Place> {
    const entries = this.board.client.browsing ? await this.board.list(folder, create) : [];
    return { folder, taken: new Set(entries.map(({ name }) => name)), given: new Set() };
  }

  private async gather(picked: Picked[], place: Place, above: string): Promise<void> {
    for (const item of picked) {
      const label = above + item.name;
      // What the user has picked by itself is wanted, whatever it is called.
      if (above && isLitter(item.name)) {
        this.transfers.remark(label, "Left out, as litter of a desktop or an editor", false);
        continue;
      }
      await this.add(item, place, label).catch((error: Error) => {
        if (isLinkFault(error) || this.transfers.closed) throw error;
        this.transfers.remark(label, error.message);
      });
    }
  }

  private async add(item: Picked, place: Place, label: string): Promise<void> {
    if ("children" in item && !this.board.can.folders)
      return this.gather(await item.children(), place, label + "/");
    const name = await this.nameFor(item.name, place, label);
    if (name === undefined) return;
    const exists = place.taken.has(name);
    for (const names of [place.taken, place.given]) names.add(name);
    if ("children" in item) {
      const children = await item.children();
      return this.gather(children, await this.placeAt([...place.folder, name], true), label + "/");
    }
    const parcel = {
      label: label.slice(0, -item.name.length) + name,
      folder: place.folder,
      name,
      read: item.read,
    };
    this.parcels.push(parcel);
    if (exists) this.clashes.add(parcel);
  }

  private async nameFor(wanted: string, place: Place, label: string): Promise<string | undefined> {
    const { client, can } = this.board;
    // An inbox shortens and numbers names by itself.
    if (!client.browsing) return wanted;
    const name = await fitting(wanted, place.taken, can.maxName);
    if (name === undefined || !place.given.has(name)) return name;
    const value = freeName(name, place.taken, can.maxName);
    const question = `Another of these files is called ${quoted(name)}. Use this name for ${quoted(label)}?`;
    const other = await ask(question, "Use this name", { type: "text", value });
    return other && this.nameFor(other, place, label);
  }

  private aboutClashes(): string {
    const [{ label }, ...others] = this.clashes;
    return `Replace ${quoted(label)}${others.length ? ` and ${others.length} more` : ""} on the board?`;
  }

  private async send(parcels: Parcel[]): Promise<void> {
    const { board, transfers } = this;
    const batch = transfers.batch(parcels.length);
    try {
      for (const { label, folder, name, read } of parcels) {
        if (batch.stopped()) break;
        const error = await transfers.run(label, "Sent", async ({ signal, onProgress }) => {
          const file = await read();
          const bytes = await file.arrayBuffer().catch(() => {
            throw new Error("The browser cannot read it");
          });
          const options = { signal, onProgress, modified: new Date(file.lastModified) };
          await board.inFolder(folder, (client) => client.put(name, bytes, options), { signal });
        });
        batch.count(!error);
        // Each of the rest would wait for the board just as long.
        if (isLinkFault(error)) break;
      }
    } finally {
      batch.end();
    }
  }
}
