import { formatSize, printable } from "../cli/terminal";
import { button, byId, element } from "./dom";

/** One transfer in the page's list: its progress, its Cancel button and, at last, its outcome. */
export class TransferRow {
  private readonly cancel = new AbortController();
  private readonly bar = element("progress", "");
  private readonly note = element("span", "note", "Waiting");
  private readonly stop = button("Cancel", () => this.abort());
  readonly signal = this.cancel.signal;

  constructor(name: string) {
    const title = element("span", "name", printable(name));
    byId("transfers").prepend(element("li", "", title, this.note, this.stop, this.bar));
  }

  readonly onProgress = (bytes: number, total?: number): void => {
    if (total) this.bar.value = bytes / total;
    this.note.textContent = formatSize(bytes) + (total ? ` of ${formatSize(total)}` : "");
  };

  abort(): void {
    this.cancel.abort();
  }

  async follow(transfer: Promise<unknown>, success: string): Promise<void> {
    try {
      await transfer;
      this.note.textContent = success;
    } catch (error) {
      this.note.textContent = this.signal.aborted ? "Cancelled" : (error as Error).message;
      this.note.classList.toggle("problem", !this.signal.aborted);
    } finally {
      this.bar.remove();
      this.stop.remove();
    }
  }
}
