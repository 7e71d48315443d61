import { PrivateInputStream } from "../io/PrivateInputStream";
import { ObjectSink } from "../session/IncomingBody";
import { consistsOf, DIGITS, find, markOf, pieceAt, STEP, trimBytes, unicodeOf } from "./byteText";
import { decodeCommon, isPlain, isWestern, isWide, keyOf } from "./charsets";
import { Decode, hostDecoder } from "./hostCharsets";
import { attributesOf, unescapeXml, valueIn } from "./listing/attributes";
import { UNESCAPED, unreadable } from "./listing/errors";
import { TagSplitter } from "./listing/TagSplitter";

export interface ListedEntry {
  name: string;
  folder: boolean;
  /** Absent if the server does not say. */
  size?: number;
}

export const TITLE = "folder listing";

/** Reads a folder listing as it arrives, holding one tag at a time. */
export class ListingParser implements ObjectSink {
  private readonly tags = new TagSplitter(TITLE);
  /** The first bytes, until there are enough of them to show a byte-order mark. */
  private start?: string = "";
  private charset = "UTF-8";
  private key = "utf8";
  /** The charset is settled, by a mark or by the first tag. */
  private settled = false;
  /** For the whole document. Without it, tags are found in the bytes and only names are decoded. */
  private decode?: Decode;
  private ended = false;

  constructor(private readonly onEntry: (entry: ListedEntry) => void) {}

  write(body: PrivateInputStream): void {
    for (let at = body.start; at < body.end; at += STEP) {
      this.add(pieceAt(body.bytes, at, body.end));
      for (let tag; (tag = this.tags.next());) this.readTag(tag);
    }
    body.drain();
  }

  commit(done: () => void): void {
    // Some phones send no document at all for an empty folder.
    const start = this.start || "";
    const empty = this.tags.blank && !trimBytes(start.substr(markOf(start).length));
    if (!this.ended && !empty) throw unreadable(TITLE, "is incomplete");
    done();
  }

  /** The desktop reads more of an entry's attributes than a board has room for. */
  protected report(entry: ListedEntry, _attributes: string[]): void {
    this.onEntry(entry);
  }

  private add(bytes: string): void {
    if (this.start !== undefined) {
      bytes = this.start += bytes;
      if (bytes.length < 3) return;
      this.start = undefined;
      // NULs alone are no sign of UTF-16.
      const unicode = bytes.substr(0, 2) !== "\0\0" && unicodeOf(bytes);
      bytes = bytes.substr(markOf(bytes).length);
      if (unicode) this.useCharset(unicode.toUpperCase());
    }
    const text = this.decode ? this.decode(bytes, true) : bytes;
    if (text === undefined) throw unreadable(TITLE, `is not valid ${this.charset}`);
    this.tags.add(text);
  }

  private useCharset(charset: string): void {
    const key = (this.key = keyOf(charset));
    this.charset = charset;
    this.settled = true;
    if (key !== "utf8" && !isWestern(key)) this.decode = hostDecoder(charset.toLowerCase());
    if (!this.decode && isWide(key))
      throw unreadable(TITLE, `is in ${charset}, which is not supported`);
  }

  private readTag(tag: string): void {
    if (tag.indexOf("\n") >= 0 || tag.indexOf("\r") >= 0 || tag.indexOf("\t") >= 0)
      tag = tag.split("\n").join(" ").split("\r").join(" ").split("\t").join(" ");
    const space = (tag + " ").indexOf(" ");
    const element = tag.substr(0, space).toLowerCase();
    const first = !this.settled;
    this.settled = true;
    if (element === "file" || element === "folder")
      this.readEntry(attributesOf(tag, space, TITLE), element !== "file");
    else if (element === "?xml" && first) this.readDeclaration(tag);
    else if (element.substr(0, 14) === "folder-listing") this.ended = tag.substr(-1) === "/";
    else if (element === "/folder-listing") this.ended = true;
    // Any other tag may be the rest of a name that was not escaped.
    else if (element.indexOf('"') >= 0) throw unreadable(TITLE, UNESCAPED);
    else if (element.charAt(0) !== "?") attributesOf(tag, space, TITLE);
  }

  private readDeclaration(tag: string): void {
    const at = find(tag, "encoding");
    const charset = at > 0 && valueIn(attributesOf(tag, at, TITLE), "encoding", TITLE);
    // What could be read so far is not UTF-16, whatever it says.
    if (!charset || isWide(keyOf(charset))) return;
    this.useCharset(charset.substr(0, 40));
    this.add(this.tags.takeRest());
  }

  private readEntry(attributes: string[], folder: boolean): void {
    const raw = valueIn(attributes, "name", TITLE);
    const text = this.decode || isPlain(raw, this.key) ? raw : decodeCommon(raw, this.key);
    const name = text && unescapeXml(text);
    if (!name) {
      const known = !raw || this.decode || this.key === "utf8" || isWestern(this.key);
      throw unreadable(
        TITLE,
        known
          ? `has a name that is missing or not ${this.charset}`
          : `is in ${this.charset}, which is not supported`,
      );
    }
    const entry: ListedEntry = { name, folder };
    const size = trimBytes(valueIn(attributes, "size", TITLE));
    if (consistsOf(size, DIGITS)) entry.size = parseInt(size, 10);
    this.report(entry, attributes);
  }
}
