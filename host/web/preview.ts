// A board's file is only ever a text node or an <img>, where not even an SVG can run or load anything.

import { typeOfName } from "../../src/formats/mimeTypes";
import { formatSize, printable } from "../process/terminal";
import { MemoryDownload } from "../client/downloads";
import { RemoteEntry } from "../client/listings";
import { ObexClient } from "../client/ObexClient";
import { byId, element } from "./dom";
import { EditableText } from "./EditableText";
import { Editor } from "./Editor";
import { Progress } from "./Transfers";

const MOST_TEXT = 64_000;
const MOST_PICTURE = 8_000_000;
/** Text that has no MIME type of its own here, or no extension. */
const TEXT_NAMES = /^[^.]*$|\.(c|cfg|conf|css|gpx|h|ini|js|jsonl|mjs|nmea|py|toml|ts|tsv|ya?ml)$/i;

const isPicture = (name: string): boolean => typeOfName(name).startsWith("image/");

export function canPreview({ name, size = 0 }: RemoteEntry): boolean {
  if (isPicture(name)) return size <= MOST_PICTURE;
  return /^text\/|\/json$/.test(typeOfName(name)) || TEXT_NAMES.test(name);
}

/** Fetches until there is more than `most`. */
export async function fetchStart(
  client: ObexClient,
  name: string,
  { signal, onProgress }: Progress,
): Promise<Uint8Array<ArrayBuffer>> {
  const most = isPicture(name) ? MOST_PICTURE : MOST_TEXT;
  const download = new MemoryDownload();
  const enough = new Error("Enough has come");
  const watch: Progress["onProgress"] = (bytes, total) => {
    onProgress(bytes, total);
    if (bytes > most) throw enough;
  };
  await client.getInto(name, download, { signal, onProgress: watch }).catch((error) => {
    if (error !== enough) throw error;
  });
  return download.bytes();
}

async function pictureOf(name: string, bytes: Uint8Array<ArrayBuffer>): Promise<Node[]> {
  const reader = new FileReader();
  // Not a blob: URL, which opened in a tab of its own would have this page's origin.
  reader.readAsDataURL(new Blob([bytes], { type: typeOfName(name) }));
  await new Promise((resolve) => (reader.onloadend = resolve));
  const picture = Object.assign(element("img", ""), { src: reader.result, alt: printable(name) });
  return picture.decode().then(
    () => [picture],
    () => [element("p", "note", "This is no picture that the browser can show.")],
  );
}

function textOf(bytes: Uint8Array): Node[] {
  const start = bytes.subarray(0, MOST_TEXT);
  const wide = start[0] === 0xff && start[1] === 0xfe;
  const cut = bytes.length > MOST_TEXT;
  const text = new TextDecoder(wide ? "utf-16le" : "utf-8").decode(start, { stream: cut });
  if (text.includes("\0")) return [element("p", "note", "This is not text.")];
  const shown = element("pre", "", text.replace(/[^\t\n\r]+/g, printable));
  const note = cut ? `These are the first ${formatSize(MOST_TEXT)}.` : text ? "" : "It is empty.";
  return [element("p", "note", note), shown];
}

/** Shows the Edit button, or says why a text has none. */
function offerEditing(bytes: Uint8Array, editor: Editor): void {
  const text = EditableText.of(bytes);
  byId("edit").hidden = !text;
  byId("edit").onclick = () => {
    byId<HTMLDialogElement>("preview").close();
    editor.open(text!);
  };
  const why = "It cannot be edited here, since it is not UTF-8, or mixes kinds of line end.";
  if (!text) byId("preview-content").prepend(element("p", "note", why));
}

export async function showPreview(
  name: string,
  bytes: Uint8Array<ArrayBuffer>,
  editor?: Editor,
): Promise<void> {
  const [dialog, content] = [byId<HTMLDialogElement>("preview"), byId("preview-content")];
  content.replaceChildren(...(isPicture(name) ? await pictureOf(name, bytes) : textOf(bytes)));
  byId("edit").hidden = true;
  if (editor && content.querySelector("pre") && bytes.length <= MOST_TEXT)
    offerEditing(bytes, editor);
  byId("preview-name").textContent = printable(name);
  dialog.onclose = () => content.replaceChildren();
  if (!dialog.open) dialog.showModal();
}
