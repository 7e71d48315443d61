import { ListedEntry } from "../../src/formats/ListingParser";
import { formatSize, printable } from "../cli/terminal";
import { ObexClient } from "../client/ObexClient";
import { agrees, ask } from "./dialog";
import { button, byId, element, saveAs } from "./dom";
import { TransferRow } from "./TransferRow";

const quoted = (name: string): string => `“${printable(name)}”`;

/** The connected board's files, and what can be done with them. */
export class FileView {
  private entries: ListedEntry[] = [];
  private readonly running = new Set<TransferRow>();

  constructor(private readonly client: ObexClient) {}

  async refresh(): Promise<void> {
    const { client } = this;
    byId("browser").hidden = !client.browsing;
    byId("inbox-only").hidden = client.browsing;
    if (!client.browsing) return;
    this.entries = (await client.list()).sort(
      (a, b) => +b.folder - +a.folder || a.name.localeCompare(b.name),
    );
    byId("path").textContent = printable("/" + client.folder.join("/"));
    byId("up").hidden = !client.folder.length;
    byId("empty").hidden = this.entries.length > 0;
    byId("entries").replaceChildren(...this.entries.map((entry) => this.rowOf(entry)));
  }

  async enter(name: string): Promise<void> {
    await this.client.cd(name);
    await this.refresh();
  }

  async makeFolder(): Promise<void> {
    const name = await ask("Name of the new folder", "Create", { type: "text" });
    if (name === undefined) return;
    await this.client.cd(name, { create: true });
    await this.refresh();
  }

  /** All are read, and queued at once, so that they go into the folder that is on show. */
  async upload(files: File[]): Promise<void> {
    const chosen: [string, Uint8Array][] = [];
    for (const file of files) {
      const exists = this.entries.some(({ name }) => name === file.name);
      if (exists && !(await agrees(`Replace ${quoted(file.name)} on the board?`, "Replace")))
        continue;
      const bytes = await file.arrayBuffer().catch(() => {
        throw new Error(`Cannot read ${quoted(file.name)}: choose files, not folders`);
      });
      chosen.push([file.name, new Uint8Array(bytes)]);
    }
    await Promise.all(
      chosen.map(([name, bytes]) =>
        this.transfer(name, "Sent", (row) => this.client.put(name, bytes, row)),
      ),
    );
    await this.refresh();
  }

  async close(): Promise<void> {
    for (const row of this.running) row.abort();
    await this.client.close();
  }

  private async transfer(
    name: string,
    success: string,
    start: (row: TransferRow) => Promise<void>,
  ): Promise<void> {
    const row = new TransferRow(name);
    this.running.add(row);
    await row.follow(start(row), success);
    this.running.delete(row);
  }

  private download(name: string): Promise<void> {
    return this.transfer(name, "Received", async (row) =>
      saveAs(name, await this.client.get(name, row)),
    );
  }

  private async rename(name: string): Promise<void> {
    const to = await ask(`New name for ${quoted(name)}`, "Rename", { type: "text", value: name });
    if (to === undefined || to === name) return;
    await this.client.move(name, to);
    await this.refresh();
  }

  private async remove(name: string): Promise<void> {
    if (!(await agrees(`Delete ${quoted(name)} from the board?`, "Delete"))) return;
    await this.client.remove(name);
    await this.refresh();
  }

  private rowOf({ name, folder, size }: ListedEntry): HTMLElement {
    const action = (verb: string, run: () => unknown): HTMLElement =>
      button(verb, run, `${verb} ${name}`);
    return element(
      "li",
      "",
      element("span", "name", printable(name) + (folder ? "/" : "")),
      element("span", "note", folder || size === undefined ? "" : formatSize(size)),
      element(
        "span",
        "actions",
        folder
          ? action("Open", () => this.enter(name))
          : action("Download", () => this.download(name)),
        action("Rename", () => this.rename(name)),
        action("Delete", () => this.remove(name)),
      ),
    );
  }
}
