import { isLinkFault } from "../client/faults";
import { RemoteEntry } from "../client/listings";
import { Board, JobOptions } from "./Board";
import { agrees, ask } from "./dialog";
import { quoted } from "./dom";
import { isLitter } from "./litter";
import { fitting, freeName } from "./names";
import { Address } from "./Outbox";
import { Picked } from "./picked";
import { Progress, Transfers } from "./Transfers";
import { unlessCancelled } from "./waiting";

/** A folder on the board. */
interface Place {
  folder: string[];
  /** The names that it has or is about to get. */
  taken: Set<string>;
  /** Those that this upload has given out. */
  given: Set<string>;
}

interface Parcel extends Address {
  label: string;
  read(): Promise<File>;
}

/** One drop or choice: first all its questions, then its files, one at a time. */
export class Upload {
  private readonly parcels: Parcel[] = [];
  private readonly clashes = new Set<Parcel>();

  constructor(
    private readonly board: Board,
    private readonly transfers: Transfers,
    private readonly onStored: (folder: string[], entry: RemoteEntry) => void,
  ) {}

  async run(picked: Picked[], folder: string[]): Promise<void> {
    const { outbox } = this.board;
    const parcels = await outbox.planning.take(async () => {
      const planned = await this.plan(picked, folder);
      for (const parcel of planned) outbox.add(parcel);
      return planned;
    });
    try {
      await this.send(parcels);
    } finally {
      for (const parcel of parcels) outbox.remove(parcel);
    }
  }

  private async plan(picked: Picked[], folder: string[]): Promise<Parcel[]> {
    if (this.transfers.closed) return [];
    const folders = picked.filter((item) => "children" in item);
    if (folders.length && !this.board.can.folders) {
      const what = folders.length > 1 ? `${folders.length} folders` : quoted(folders[0].name);
      const question = `This board has no folders. Upload the files in ${what} without them?`;
      if (!(await agrees(question, "Upload"))) picked = picked.filter((item) => "read" in item);
    }
    if (!picked.length) return [];
    let place: Place | undefined;
    // It has a row, since the listing waits for the file that is travelling.
    const title = picked.length > 1 ? `${picked.length} items` : picked[0].name;
    await this.transfers.run(title, "", async ({ signal }) => {
      place = await this.placeAt(folder, { signal });
    });
    if (!place) return [];
    await this.gather(picked, place, "");
    const replacing = !this.clashes.size || (await agrees(this.aboutClashes(), "Replace"));
    return this.parcels.filter((parcel) => replacing || !this.clashes.has(parcel));
  }

  private async placeAt(folder: string[], options: JobOptions): Promise<Place> {
    const { board } = this;
    const taken = board.client.browsing ? await board.takenIn(folder, options) : new Set<string>();
    return { folder, taken, given: new Set() };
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
    const exists = this.board.client.browsing && place.taken.has(name);
    for (const names of [place.taken, place.given]) names.add(name);
    if ("children" in item) {
      const children = await item.children();
      const inner = await this.placeAt([...place.folder, name], { create: true });
      if (!exists) this.onStored(place.folder, { name, folder: true });
      return this.gather(children, inner, label + "/");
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
    const [first, ...others] = this.clashes;
    const names = quoted(first.label) + (others.length ? ` and ${others.length} more` : "");
    const queued = !others.length && this.board.outbox.aheadOf(first).length > 0;
    return `Replace ${names}${queued ? ", which is still on its way to" : " on"} the board?`;
  }

  private async send(parcels: Parcel[]): Promise<void> {
    const { board, transfers } = this;
    const batch = transfers.batch(parcels.length);
    try {
      for (const parcel of parcels) {
        if (batch.stopped()) break;
        const error = await transfers.run(parcel.label, "Sent", (progress) =>
          this.put(parcel, progress),
        );
        board.outbox.remove(parcel);
        batch.count(!error);
        // Each of the rest would wait for the board just as long.
        if (isLinkFault(error)) break;
      }
    } finally {
      batch.end();
    }
  }

  private async put(parcel: Parcel, { signal, onProgress }: Progress): Promise<void> {
    const { board } = this;
    const { folder, name } = parcel;
    await unlessCancelled(Promise.all(board.outbox.aheadOf(parcel)), signal);
    const file = await parcel.read();
    const bytes = await file.arrayBuffer().catch(() => {
      throw new Error("The browser cannot read it");
    });
    const options = { signal, onProgress, modified: new Date(file.lastModified) };
    await board.inFolder(folder, (client) => client.put(name, bytes, options), { signal });
    this.onStored(folder, { name, folder: false, size: bytes.byteLength });
  }
}
