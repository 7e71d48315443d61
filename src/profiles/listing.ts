import { InputStream } from "../io/InputStream";
import { isUtf8, storedSize } from "../protocol/text";
import { BYTE_STRINGS, SLOW_FILES } from "../io/quirks";
import { isForbidden, isHidden, isSimple } from "../stores/names";
import { ObjectStore } from "../stores/ObjectStore";
import { TextStream } from "../formats/TextStream";

export const LISTING_TYPE = "x-obex/folder-listing";
export const XML_PROLOG = '<?xml version="1.0" encoding="UTF-8"?>\n';

/** Stands for a name that cannot be said in XML or asked for, so that the peer knows of the file. */
const UNSPEAKABLE = '<file name="&#65533;"/>\n';
const HIDDEN_RUN = 8;
/** To start a turn costs Espruino more than a name does. */
const NAMES_PER_TURN = SLOW_FILES ? 1 : 6;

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
  const prefix = folder && folder + "/";
  let hidden = 0;

  /** @hot */
  function nextLine(): string | undefined {
    const name = names.next();
    if (!name) return undefined;
    // Now and then a space, which ends a board's turn, and is something to tell a waiting peer.
    if (isHidden(store, name)) return ++hidden % HIDDEN_RUN ? "" : " ";
    const fits = storedSize(name) <= store.maxName;
    const entry = fits && (names.entry ? names.entry() : store.stat(prefix + name));
    if (fits && !entry) return "";
    const simple = isSimple(name);
    const plain = simple || !isForbidden(name);
    // On Espruino the board's own program may have made a name that is not UTF-8.
    if (!entry || !plain || (BYTE_STRINGS && !simple && !isUtf8(name))) return UNSPEAKABLE;
    const attributes = `name="${simple ? name : escapeXml(name)}"`;
    const tag = entry.folder ? `<folder ${attributes}` : `<file ${attributes} size="${entry.size}"`;
    return `${tag}${more ? more(name) : ""}/>\n`;
  }

  const head = `${XML_PROLOG}<folder-listing version="1.0">\n${folder && "<parent-folder/>\n"}`;
  return new TextStream(nextLine, names.close, head, "</folder-listing>\n", NAMES_PER_TURN);
}
