import { RemoteEntry } from "../client/listings";
import { formatSize, printable } from "../process/terminal";
import { button, byId, element, rescueFocus } from "./dom";

/** A button's verb, whether the entry has it, and what it does. */
export type Offer = [verb: string, offered: boolean, run: () => unknown];

const inOrder = (a: RemoteEntry, b: RemoteEntry): number =>
  +b.folder - +a.folder || a.name.localeCompare(b.name);

const labelOf = (one?: Element | null): string | undefined =>
  one?.getAttribute("aria-label") ?? undefined;

/** The rows of the folder that is on show. */
export class EntryList {
  private entries: RemoteEntry[] = [];
  private readonly list = byId("entries");

  constructor(private readonly offersFor: (entry: RemoteEntry) => Offer[]) {
    this.list.replaceChildren();
  }

  get names(): string[] {
    return this.entries.map(({ name }) => name);
  }

  /**
   * The focus stays on the same button, or else at the same place in the list.
   * @param heir the label of the button that is to have the focus, if a row's button had it
   */
  show(entries: RemoteEntry[], heir: string | undefined, moved: boolean): void {
    const { list } = this;
    const focused = document.activeElement;
    const place = moved ? 0 : [...list.children].findIndex((row) => row.contains(focused));
    const label = heir ?? (moved ? undefined : labelOf(focused));
    this.entries = entries.sort(inOrder);
    byId("empty").hidden = entries.length > 0;
    list.replaceChildren();
    for (const entry of entries) list.append(this.rowOf(entry));
    rescueFocus(
      this.buttonCalled(label),
      list.children[Math.min(place, entries.length - 1)]?.querySelector("button"),
      byId("up"),
      byId("refresh"),
    );
  }

  /** Shows what the page has just stored. A listing for each would take a board seconds. */
  put(entry: RemoteEntry): void {
    const { entries, list } = this;
    const label = labelOf(document.activeElement);
    const old = entries.findIndex(({ name }) => name === entry.name);
    if (old >= 0) {
      entries.splice(old, 1);
      list.children[old].remove();
    }
    const place = entries.findLastIndex((other) => inOrder(other, entry) <= 0) + 1;
    entries.splice(place, 0, entry);
    list.insertBefore(this.rowOf(entry), list.children[place] ?? null);
    byId("empty").hidden = true;
    if (old >= 0) rescueFocus(this.buttonCalled(label));
  }

  private buttonCalled(label?: string): Element | undefined {
    return [...this.list.querySelectorAll("button")].find((one) => labelOf(one) === label);
  }

  private rowOf(entry: RemoteEntry): HTMLElement {
    const { name, size, modified } = entry;
    const facts = [
      modified?.toLocaleString([], { dateStyle: "short", timeStyle: "short" }),
      !entry.folder && size !== undefined && formatSize(size),
    ];
    const buttons = this.offersFor(entry).flatMap(([verb, offered, run]) =>
      offered ? [button(verb, run, `${verb} ${name}`)] : [],
    );
    return element(
      "li",
      "",
      element("span", "name", printable(name) + (entry.folder ? "/" : "")),
      element("span", "note", facts.filter(Boolean).join(" · ")),
      element("span", "actions", ...buttons),
    );
  }
}
