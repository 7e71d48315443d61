import { formatSize, printable } from "../process/terminal";
import { button, byId, element, holdTab, rescueFocus } from "./dom";
import { gistOf, Remark } from "./Remark";

/** The list has no scroll bar, so the rows of successes make way for newer ones. */
const MOST_SUCCESSES = 3;

export interface Progress {
  signal: AbortSignal;
  cancel(): void;
  onProgress(bytes: number, total?: number): void;
  show(note: string, share?: number): void;
}

export interface Batch {
  stopped(): boolean;
  count(sent: boolean): void;
  end(): void;
}

/** A name, a note, and until `end` a bar and a button. */
class Row {
  readonly item: HTMLElement;
  readonly cancel = new AbortController();
  private readonly bar = element("progress", "");
  private readonly note = element("span", "note", "Waiting");
  private readonly stop: HTMLElement;
  private readonly releaseTab = holdTab();

  constructor(name: string, verb: string) {
    this.stop = button(verb, () => this.cancel.abort());
    const title = element("span", "name", printable(name));
    this.item = element("li", "waiting", title, this.note, this.stop, this.bar);
    byId("running").append(this.item);
  }

  show(note: string, share?: number): void {
    this.item.classList.remove("waiting");
    this.note.textContent = note;
    if (share !== undefined) this.bar.value = share;
  }

  end(note: string, kind: "done" | "sent" | "failed"): void {
    this.show(printable(note));
    this.note.classList.toggle("problem", kind === "failed");
    this.item.className = kind;
    const focused = document.activeElement === this.stop;
    this.bar.remove();
    this.stop.remove();
    byId("outcomes").append(this.item);
    this.releaseTab();
    if (focused)
      rescueFocus(byId("transfers").querySelector("button"), byId("upload"), byId("refresh"));
  }
}

/** Outcomes do not float as running rows do, so a failure could pass unseen. */
function showOutcomes(): void {
  byId("outcomes").scrollIntoView({ block: "nearest" });
}

/** The page's list of transfers: their progress and, at last, their outcomes. */
export class Transfers {
  private readonly running = new Set<Row>();
  private readonly remarks = new Map<string, Remark>();
  private readonly open = new AbortController();

  constructor() {
    const list = byId("outcomes");
    list.replaceChildren();
    // An old outcome goes when the user does the next thing.
    const clear = (): void => void (this.running.size || list.replaceChildren());
    document.addEventListener("attempt", clear, { signal: this.open.signal });
  }

  get closed(): boolean {
    return this.open.signal.aborted;
  }

  /**
   * Shows a failure, and returns it. With no `success`, the row just goes.
   * @param work may give a truer note than `success`
   */
  async run(
    name: string,
    success: string,
    work: (progress: Progress) => Promise<string | void>,
  ): Promise<unknown> {
    const row = this.add(name, "Cancel");
    const { signal } = row.cancel;
    const onProgress: Progress["onProgress"] = (bytes, total) =>
      total
        ? row.show(`${formatSize(bytes)} of ${formatSize(total)}`, bytes / total)
        : row.show(formatSize(bytes));
    try {
      const note = await work({
        signal,
        cancel: () => row.cancel.abort(),
        onProgress,
        show: row.show.bind(row),
      });
      row.end(note || success, "sent");
      if (!success) row.item.remove();
      const successes = [...byId("transfers").querySelectorAll(".sent")];
      for (const old of successes.slice(0, -MOST_SUCCESSES)) old.remove();
      return undefined;
    } catch (error) {
      row.end("Cancelled", "done");
      if (!signal.aborted) {
        row.item.remove();
        this.remark(name, (error as Error).message);
        if (this.running.size === 1) showOutcomes();
      }
      return error;
    } finally {
      this.running.delete(row);
    }
  }

  /** Says why an item has not travelled, on one line with all others that have this cause. */
  remark(name: string, message: string, isProblem: boolean = true): void {
    const like = this.remarks.get(gistOf(message));
    if (like?.item.isConnected) return like.add(name, message);
    const remark = new Remark(name, message, isProblem);
    this.remarks.set(gistOf(message), remark);
    byId("outcomes").append(remark.item);
  }

  /** A row for the whole of several files. Its button lets the current one finish. */
  batch(total: number): Batch {
    const row = total > 1 ? this.add(`${total} files`, "Skip the rest") : undefined;
    let [done, sent] = [0, 0];
    return {
      stopped: () => this.closed || !!row?.cancel.signal.aborted,
      count(success) {
        sent += +success;
        row?.show(`${++done} of ${total}`, done / total);
      },
      end: () => {
        if (!row) return;
        row.end(`${sent} of ${total} uploaded`, sent < total ? "failed" : "done");
        this.running.delete(row);
        if (sent < total && !this.running.size) showOutcomes();
      },
    };
  }

  close(): void {
    this.open.abort();
    for (const row of this.running) row.cancel.abort();
  }

  private add(name: string, verb: string): Row {
    const row = new Row(name, verb);
    this.running.add(row);
    return row;
  }
}
