import { RemoteEntry } from "../client/listings";
import { formatSize, printable } from "../process/terminal";
import { stepsOf } from "../tree/Run";
import { Board } from "./Board";
import { agrees, ask } from "./dialog";
import { byId, quoted, saveAs } from "./dom";
import { Editor } from "./Editor";
import { EntryList, Offer } from "./EntryList";
import { Folder } from "./Folder";
import { fitting } from "./names";
import { isSameFolder } from "./Outbox";
import { Picked } from "./picked";
import { canPreview, fetchStart, showPreview } from "./preview";
import { Transfers } from "./Transfers";
import { Upload } from "./Upload";

/** The connected board's files, and what can be done with them. */
export class FileView {
  private folder: string[] = [];
  private readonly rows = new EntryList((entry) => this.offersFor(entry));
  private readonly transfers = new Transfers();

  constructor(private readonly board: Board) {
    const { client, can } = board;
    const shown = {
      browser: client.browsing,
      "inbox-only": !client.browsing,
      "read-only": can.readOnly,
      drop: !can.readOnly,
      "upload-folder": can.folders,
      "new-folder": can.folders && !can.readOnly,
      up: false,
      empty: false,
    };
    for (const [id, isShown] of Object.entries(shown)) byId(id).hidden = !isShown;
    for (const id of ["free", "path"]) byId(id).replaceChildren();
  }

  /** @param heir the label of the button that is to have the focus, if a row's button had it */
  async refresh(wanted?: string[], heir?: string): Promise<void> {
    const { board } = this;
    if (!board.client.browsing || this.transfers.closed) return;
    const folder = wanted ?? this.folder;
    const [entries, free] = await Promise.all([board.list(folder), board.client.free()]);
    const moved = folder !== this.folder;
    // The user may have gone elsewhere while this listing waited for its turn.
    if (this.transfers.closed || (moved && !wanted)) return;
    this.folder = folder;
    byId("free").textContent = free === undefined ? "" : `${formatSize(free)} free`;
    byId("path").textContent = printable("/" + folder.join("/"));
    byId("up").hidden = !folder.length;
    this.rows.show(entries, heir, moved);
  }

  goUp(): Promise<void> {
    return this.refresh(this.folder.slice(0, -1), `Open ${this.folder.at(-1)}`);
  }

  async makeFolder(): Promise<void> {
    const name = await this.askName("Name of the new folder", "Create");
    if (name === undefined) return;
    const folder = await this.board.inFolder(this.folder, async (client) => {
      await client.cd(name, { create: true });
      return client.folder;
    });
    await this.refresh(folder);
  }

  async upload(picked: Picked[]): Promise<void> {
    if (this.board.can.readOnly) throw new Error("This board is read-only");
    const onStored = (folder: string[], entry: RemoteEntry): void => {
      if (!this.transfers.closed && isSameFolder(folder, this.folder)) this.rows.put(entry);
    };
    await new Upload(this.board, this.transfers, onStored).run(picked, this.folder);
    await this.refresh();
  }

  downloadFolder(path: string[] = this.folder): Promise<void> {
    return new Folder(this.board, this.transfers, path).download();
  }

  async close(): Promise<void> {
    this.transfers.close();
    await this.board.client.close();
  }

  private async askName(
    question: string,
    verb: string,
    value?: string,
  ): Promise<string | undefined> {
    const typed = await ask(question, verb, { type: "text", value: value ?? "" });
    // A path's steps are the board's to judge.
    if (typed?.includes("/")) return typed;
    return fitting(typed, new Set(this.rows.names), this.board.can.maxName);
  }

  private download(folder: string[], name: string): Promise<unknown> {
    return this.transfers.run(name, "Received", async (progress) =>
      saveAs(
        name,
        await this.board.inFolder(folder, (client) => client.get(name, progress), progress),
      ),
    );
  }

  private preview(folder: string[], name: string): Promise<unknown> {
    const { board, transfers } = this;
    return transfers.run(name, "", async (progress) => {
      const bytes = await board.inFolder(
        folder,
        (client) => fetchStart(client, name, progress),
        progress,
      );
      const editor = new Editor(board, transfers, { folder, name }, () => this.refresh());
      await showPreview(name, bytes, board.can.readOnly || Editor.isOpen ? undefined : editor);
    });
  }

  private async rename(folder: string[], name: string): Promise<void> {
    const to = await this.askName(`New name for ${quoted(name)}`, "Rename", name);
    if (to === undefined || to === name) return;
    const { board } = this;
    await board.inFolder(folder, (client) => {
      const path = pathOfMove(folder, name, to);
      if (board.outbox.namesIn(path.slice(0, -1)).includes(path.at(-1)!))
        throw new Error(
          `A file called ${quoted(path.at(-1)!)} is on its way, and would replace it`,
        );
      return client.move(name, to);
    });
    await this.refresh(undefined, `Rename ${to}`);
  }

  private async remove(folder: string[], { name, folder: isFolder }: RemoteEntry): Promise<void> {
    if (isFolder) await new Folder(this.board, this.transfers, [...folder, name]).remove();
    else if (await agrees(`Delete ${quoted(name)} from the board?`, "Delete"))
      await this.board.inFolder(folder, (client) => client.remove(name));
    else return;
    await this.refresh();
  }

  private offersFor(entry: RemoteEntry): Offer[] {
    const { name } = entry;
    const { folder } = this;
    const writable = !this.board.can.readOnly;
    return [
      ["Open", entry.folder, () => this.refresh([...folder, name])],
      ["View", !entry.folder && canPreview(entry), () => this.preview(folder, name)],
      ["Download", !entry.folder, () => this.download(folder, name)],
      ["Download", entry.folder, () => this.downloadFolder([...folder, name])],
      ["Rename", writable, () => this.rename(folder, name)],
      ["Delete", writable, () => this.remove(folder, entry)],
    ];
  }
}

function pathOfMove(folder: string[], name: string, to: string): string[] {
  const path = to.endsWith("/") ? to + name : to;
  return stepsOf(path.startsWith("/") ? path : [...folder, path].join("/"));
}
