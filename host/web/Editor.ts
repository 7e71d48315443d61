import { streamOfBytes } from "../../src/io/AutoCloseInputStream";
import { ObexError } from "../../src/io/error";
import { Code } from "../../src/protocol/codes";
import { ObexClient } from "../client/ObexClient";
import { printable } from "../process/terminal";
import { Board } from "./Board";
import { agrees, ask } from "./dialog";
import { attempt, byId, holdTab, quoted } from "./dom";
import { EditableText } from "./EditableText";
import { fitting, freeName } from "./names";
import { Address } from "./Outbox";
import { Progress, Transfers } from "./Transfers";

type Bytes = Uint8Array<ArrayBuffer>;

/** Edits one file. The text stays in the dialog until it is saved, or the user gives it up. */
export class Editor {
  private readonly dialog = byId<HTMLDialogElement>("editor");
  private readonly area = byId<HTMLTextAreaElement>("editor-text");
  private original!: EditableText;
  private releaseTab?: () => void;
  /** Set while the text is being saved. */
  private saving?: Progress;

  constructor(
    private readonly board: Board,
    private readonly transfers: Transfers,
    private readonly file: Address,
    private readonly onSaved: () => Promise<void>,
  ) {}

  static get isOpen(): boolean {
    return byId<HTMLDialogElement>("editor").open;
  }

  open(original: EditableText): void {
    const { dialog, area } = this;
    this.original = original;
    byId("editor-name").textContent = printable(this.file.name);
    this.showNote("");
    area.value = original.text;
    this.releaseTab = holdTab(() => this.changed);
    byId("editor-save").onclick = attempt(() => this.save());
    byId("editor-close").onclick = () => this.leave();
    // A browser does not always let a page refuse Escape, so the dialog opens again instead.
    dialog.onclose = () => (dialog.showModal(), this.leave());
    dialog.showModal();
    area.setSelectionRange(0, 0);
    area.scrollTop = 0;
  }

  private get changed(): boolean {
    return this.area.value !== this.original.text;
  }

  private showNote(note: string, isProblem: boolean = false): void {
    this.area.readOnly = !!this.saving;
    byId("editor-close").textContent = this.saving ? "Stop" : "Close";
    byId("editor-note").textContent = printable(note);
    byId("editor-note").classList.toggle("problem", isProblem);
  }

  private async leave(): Promise<void> {
    if (this.saving) this.saving.cancel();
    else if (!this.changed || (await agrees("Discard your changes?", "Discard"))) this.close();
  }

  private close(): void {
    this.releaseTab?.();
    this.dialog.onclose = null;
    this.dialog.close();
    this.area.value = "";
  }

  private async save(): Promise<void> {
    if (this.saving) return;
    if (!this.changed) return this.close();
    const { board, file } = this;
    const bytes = this.original.encode(this.area.value);
    const error = await this.transfers.run(file.name, "Saved", async (progress) => {
      this.saving = progress;
      this.showNote("Saving…");
      const replace = (client: ObexClient): Promise<boolean> =>
        this.replace(client, bytes, progress);
      if (await board.inFolder(file.folder, replace, progress)) return undefined;
      return `Saved as ${quoted(await this.saveBeside(bytes, progress))}`;
    });
    const stopped = this.saving!.signal.aborted;
    this.saving = undefined;
    if (error) return this.showNote(`Not saved. ${stopped ? "" : (error as Error).message}`, true);
    this.close();
    await this.onSaved();
  }

  /** False if the board's file is no longer the one that was opened. */
  private async replace(client: ObexClient, bytes: Bytes, progress: Progress): Promise<boolean> {
    const { name } = this.file;
    const has = (content: Uint8Array): Promise<boolean> =>
      client.matches(name, content, progress).catch((error: ObexError) => {
        if (error.code !== Code.NotFound && error.code !== Code.Conflict) throw error;
        return false;
      });
    // An earlier attempt may have lost only its answer.
    if (!(await has(this.original.bytes))) return has(bytes);
    await putOnce(client, name, bytes, progress);
    return true;
  }

  /** Keeps both versions, if the user gives a free name. Returns that name. */
  private async saveBeside(bytes: Bytes, progress: Progress): Promise<string> {
    const { board } = this;
    const { folder, name } = this.file;
    const { maxName } = board.can;
    let taken = await board.takenIn(folder, progress);
    let problem = `${quoted(name)} ${taken.has(name) ? "has changed on" : "has gone from"} the board since you opened it`;
    for (;;) {
      const field = { type: "text", value: freeName(name, taken, maxName) } as const;
      const typed = await ask(`${problem}. Save your text under this name?`, "Save as", field);
      const other = await fitting(typed, taken, maxName);
      if (other === undefined) throw new Error("The file on the board has changed");
      taken = await board.takenIn(folder, progress);
      // A card takes two names for one if they differ only in case.
      if ([...taken].every((one) => one.toLowerCase() !== other.toLowerCase())) {
        await board.inFolder(folder, (client) => putOnce(client, other, bytes, progress), progress);
        return other;
      }
      problem = `${quoted(other)} exists`;
    }
  }
}

/** A stream is not sent again after a lost link, by when the file may have changed. */
function putOnce(
  client: ObexClient,
  name: string,
  bytes: Bytes,
  progress: Progress,
): Promise<void> {
  const options = { ...progress, length: bytes.length, modified: new Date() };
  return client.put(name, streamOfBytes(bytes), options);
}
