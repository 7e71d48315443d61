// Text from a board reaches the page only through these, as text nodes.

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
  byId("status").textContent = message;
  byId("status").classList.toggle("problem", isProblem);
}

/** Runs what the user has asked for, and shows its failure. */
export function attempt(action: () => unknown): () => Promise<void> {
  return async () => {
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

/** Hands bytes to the browser's downloads. Their type keeps it from showing them as a page. */
export function saveAs(name: string, bytes: Uint8Array): void {
  const href = URL.createObjectURL(new Blob([bytes.slice()], { type: "application/octet-stream" }));
  Object.assign(element("a", ""), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
