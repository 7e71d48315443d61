// Text from a board reaches the page only through these, as text nodes.

import { printable } from "../process/terminal";

export const quoted = (name: string): string => `“${printable(name)}”`;

export const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? "" : "s"}`;

export function byId<Type extends HTMLElement = HTMLElement>(id: string): Type {
  return document.getElementById(id) as Type;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

export function tell(message: string, isProblem: boolean = false): void {
  const status = byId("status");
  status.textContent = printable(message);
  status.classList.toggle("problem", isProblem);
  // It does not float, since it would then cover buttons.
  if (isProblem) status.scrollIntoView({ block: "nearest" });
}

/** Runs what the user has asked for, and shows its failure in place of an older one. */
export function attempt(action: () => unknown): () => Promise<void> {
  return async () => {
    tell("");
    document.dispatchEvent(new Event("attempt"));
    try {
      await action();
    } catch (error) {
      tell((error as Error).message, true);
    }
  };
}

export function button(text: string, action: () => unknown, label?: string): HTMLButtonElement {
  const made = element("button", "", text);
  if (label) made.setAttribute("aria-label", label);
  made.onclick = attempt(action);
  return made;
}

/** Gives the focus to the first of these that is on show, if what had it has gone. */
export function rescueFocus(...heirs: (Element | null | undefined)[]): void {
  const isShown = (one?: Element | null): boolean => !!one?.getClientRects().length;
  const { activeElement, body } = document;
  if (activeElement !== body && isShown(activeElement)) return;
  (heirs.find(isShown) as HTMLElement | undefined)?.focus({ preventScroll: true });
}

/** Has the browser ask before the tab is closed or left, until the result is called. */
export function holdTab(needed: () => boolean = () => true): () => void {
  const onLeave = (event: Event): void => void (needed() && event.preventDefault());
  addEventListener("beforeunload", onLeave);
  return () => removeEventListener("beforeunload", onLeave);
}

/** Hands bytes to the browser's downloads. Their type keeps it from showing them as a page. */
export function saveAs(name: string, bytes: Uint8Array): void {
  const href = URL.createObjectURL(new Blob([bytes.slice()], { type: "application/octet-stream" }));
  Object.assign(element("a", ""), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
