import { printable } from "../process/terminal";
import { element } from "./dom";

/** One line for all the items of which the same is to be said. It unfolds to name each. */
export class Remark {
  readonly item: HTMLElement;
  private readonly title: HTMLElement;
  private readonly note: HTMLElement;
  private readonly each = element("div", "each");

  constructor(
    private readonly first: string,
    private readonly message: string,
    isProblem: boolean,
  ) {
    this.title = element("span", "name", printable(first));
    this.note = element("span", isProblem ? "note problem" : "note", printable(message));
    this.item = element("li", isProblem ? "failed" : "done", this.title, this.note);
    this.list(first, message);
  }

  add(name: string, message: string): void {
    const others = this.each.childElementCount;
    this.list(name, message);
    this.title.textContent = `${printable(this.first)} and ${others} more`;
    if (others > 1) return;
    const summary = element("summary", "", this.title, " ", this.note);
    this.item.append(element("details", "", summary, this.each));
  }

  private list(name: string, message: string): void {
    const text = message === this.message ? name : `${name}: ${message}`;
    this.each.append(element("p", "note", printable(text)));
  }
}

/** Equal for messages that differ only in a quoted name or in figures. */
export const gistOf = (message: string): string =>
  message.replace(/".*"|\b\d[\d.,]*( bytes| [kMG]i?B)?\b/g, "");
