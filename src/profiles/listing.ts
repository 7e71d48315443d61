import { InputStream } from "../io/InputStream";
import { isUtf8, storedSize } from "../protocol/text";
import { BYTE_STRINGS } from "../io/quirks";
import { isHidden, isPlainName } from "../stores/names";
import { ObjectStore } from "../stores/ObjectStore";
import { TextStream } from "../formats/TextStream";

export const LISTING_TYPE = "x-obex/folder-listing";
export const XML_PROLOG = '<?xml version="1.0" encoding="UTF-8"?>\n';

/** Stands for a name that cannot be said in XML or asked for, so that the peer knows of the file. */
const UNSPEAKABLE = '<file name="&#65533;"/>\n';
const HIDDEN_RUN = 8;

export function escapeXml(text: string): string {
  text = text.split("&").join("&amp;").split('"').join("&quot;");
  return text.split("<").join("&lt;").split(">").join("&gt;");
}

/**
 * The XML listing of a folder, without its hidden names.
 * @param more gives a name's further attributes, each behind a space
 */
export function listingOf(
  store: ObjectStore,
  folder: string,
  more?: (name: string) => string,
): InputStream {
  const names = store.names(folder);
  let head = `${XML_PROLOG}<folder-listing version="1.0">\n${folder && "<parent-folder/>\n"}`;
  let tail: string | undefined = "</folder-listing>\n";
  let hidden = 0;

  function nextPiece(): string | undefined {
    const name = !head && tail && names.next();
    if (!name) {
      const piece = head || tail;
      if (!head) tail = undefined;
      head = "";
      return piece;
    }
    // Now and then a space, which ends a board's turn, and is something to tell a waiting peer.
    if (isHidden(store, name)) return ++hidden % HIDDEN_RUN ? "" : " ";
    const fits = storedSize(name) <= store.maxName;
    const entry =
      fits && (names.entry ? names.entry() : store.stat(folder ? `${folder}/${name}` : name));
    if (fits && !entry) return "";
    // On Espruino the board's own program may have made a name that is not UTF-8.
    if (!entry || !isPlainName(name) || (BYTE_STRINGS && !isUtf8(name))) return UNSPEAKABLE;
    const attribute = `name="${escapeXml(name)}"`;
    const tag = entry.folder ? `<folder ${attribute}` : `<file ${attribute} size="${entry.size}"`;
    return `${tag}${more ? more(name) : ""}/>\n`;
  }

  return new TextStream(nextPiece, names.close);
}
