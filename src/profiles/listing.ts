import { InputStream } from "../io/InputStream";
import { fromUtf8, storedSize } from "../protocol/text";
import { BYTE_STRINGS } from "../io/quirks";
import { isExposed } from "../stores/names";
import { ObjectStore } from "../stores/ObjectStore";
import { TextStream } from "../formats/TextStream";

export const LISTING_TYPE = "x-obex/folder-listing";
export const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

export function escapeXml(text: string): string {
  return text.replace(
    /[&<>"]/g,
    (sign) => ["&amp;", "&lt;", "&gt;", "&quot;"]['&<>"'.indexOf(sign)],
  );
}

/** The XML listing of a folder. It leaves out what a peer could not ask for by name. */
export function listingOf(store: ObjectStore, folder: string): InputStream {
  const names = store.names(folder);
  let head = `${XML_DECLARATION}<folder-listing version="1.0">\n${folder && "<parent-folder/>\n"}`;
  let tail: string | undefined = "</folder-listing>\n";

  function line(name: string): string {
    // On Espruino the board's own program may have made a name that is not UTF-8.
    const readable = !BYTE_STRINGS || !/[\x80-\xff]/.test(name) || fromUtf8(name);
    const visible = readable && isExposed(store, name) && storedSize(name) <= store.maxName;
    const entry = visible && store.stat(folder ? `${folder}/${name}` : name);
    if (!entry) return "";
    const attribute = `name="${escapeXml(name)}"`;
    return entry.folder
      ? `<folder ${attribute}/>\n`
      : `<file ${attribute} size="${entry.size}"/>\n`;
  }

  function nextPiece(): string | undefined {
    let piece: string | undefined = head;
    head = "";
    if (piece) return piece;
    const name = tail && names.next();
    if (name) return line(name);
    piece = tail;
    tail = undefined;
    return piece;
  }

  return new TextStream(nextPiece, names.close);
}
