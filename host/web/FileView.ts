import { formatSize, printable } from "../process/terminal";
import { RemoteEntry } from "../client/listings";
import { Board } from "./Board";
import { agrees, ask } from "./dialog";
import { button, byId, element, quoted, rescueFocus, saveAs } from "./dom";
import { fitting } from "./names";
import { Picked } from "./picked";
import { canPreview, fetchStart, showPreview } from "./preview";
import { Transfers } from "./Transfers";
import { Upload } from "./Upload";

const labelOf = (one?: Element | null): string | undefined =>
  one?.getAttribute("aria-label") ?? undefined;

/** The connected board's files, and what can be done with them. */
export class FileView {
  private folder: string[] = [];
  private names = new Set<string>();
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
    for (const id of ["entries", "free", "path"]) byId(id).replaceChildren();
  }

  /** @param heir the label of the button that is to have the focus, if a row's button had it */
  async refresh(folder = this.folder, heir?: string): Promise<void> {
    const { board } = this;
    if (!board.client.browsing || this.transfers.closed) return;
    const [entries, free] = await Promise.all([board.list(folder), board.client.free()]);
    if (this.transfers.closed) return;
    entries.sort((a, b) => +b.folder - +a.folder || a.name.localeCompare(b.name));
    const moved = folder !== this.folder;
    this.folder = folder;
    this.names = new Set(entries.map(({ name }) => name));
    byId("free").textContent = free === undefined ? "" : `${formatSize(free)} free`;
    byId("path").textContent = printable("/" + folder.join("/"));
    byId("empty").hidden = entries.length > 0;
    this.showRows(entries, heir, moved);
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
    await new Upload(this.board, this.transfers).run(picked, this.folder);
    await this.refresh();
  }

  async close(): Promise<void> {
    this.transfers.close();
    await this.board.client.close();
  }

  /** The focus stays on the same button, or else at the same place in the list. */
  private showRows(entries: RemoteEntry[], heir: string | undefined, moved: boolean): void {
    const list = byId("entries");
    const focused = document.activeElement;
    const place = moved ? 0 : [...list.children].findIndex((row) => row.contains(focused));
    const label = heir ?? (moved ? undefined : labelOf(focused));
    byId("up").hidden = !this.folder.length;
    list.replaceChildren();
    for (const entry of entries) list.append(this.rowOf(entry));
    rescueFocus(
      [...list.querySelectorAll("button")].find((one) => labelOf(one) === label),
      list.children[Math.min(place, entries.length - 1)]?.querySelector("button"),
      byId("up"),
      byId("refresh"),
    );
  }

  private async askName(
    question: string,
    verb: string,
    value?: string,
  ): Promise<string | undefined> {
    const typed = await ask(question, verb, { type: "text", value: value ?? "" });
    // A path's steps are the board's to judge.
    return typed?.includes("/") ? typed : fitting(typed, this.names, this.board.can.maxName);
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
    return this.transfers.run(name, "", async (progress) => {
      const bytes = await this.board.inFolder(
        folder,
        (client) => fetchStart(client, name, progress),
        progress,
      );
      await showPreview(name, bytes);
    });
  }

  private async rename(folder: string[], name: string): Promise<void> {
    const to = await this.askName(`New name for ${quoted(name)}`, "Rename", name);
    if (to === undefined || to === name) return;
    await this.board.inFolder(folder, (client) => client.move(name, to));
    await this.refresh(this.folder, `Rename ${to}`);
  }

  private async remove(folder: string[], name: string): Promise<void> {
    if (!(await agrees(`Delete ${quoted(name)} from the board?`, "Delete"))) return;
    await this.board.inFolder(folder, (client) => client.remove(name));
    await this.refresh();
  }

  private rowOf(entry: RemoteEntry): HTMLElement {
    const { name, size, modified } = entry;
    const { folder } = this;
    const writable = !this.board.can.readOnly;
    const offers: [string, boolean, () => unknown][] = [
      ["Open", entry.folder, () => this.refresh([...folder, name])],
      ["View", !entry.folder && canPreview(entry), () => this.preview(folder, name)],
      ["Download", !entry.folder, () => this.download(folder, name)],
      ["Rename", writable, () => this.rename(folder, name)],
      ["Delete", writable, () => this.remove(folder, name)],
    ];
    const facts = [
      modified?.toLocaleString([], { dateStyle: "short", timeStyle: "short" }),
      !entry.folder && size !== undefined && formatSize(size),
    ];
    return element(
      "li",
      "",
      element("span", "name", printable(name) + (entry.folder ? "/" : "")),
      element("span", "note", facts.filter(Boolean).join(" · ")),
      element(
        "span",
        "actions",
        ...offers.flatMap(([verb, offered, run]) =>
          offered ? [button(verb, run, `${verb} ${name}`)] : [],
        ),
      ),
    );
  }
}
