import { Fault, obexError } from "../io/error";
import { PrivateInputStream } from "../io/PrivateInputStream";
import { byteAt, fromCodePoint, fromUtf8, toByteString, toUtf8 } from "../protocol/text";
import { ObjectSink } from "../session/IncomingBody";

export interface ListedEntry {
  name: string;
  folder: boolean;
  /** Absent if the server does not say. */
  size?: number;
}

const MAX_TAG = 4096;
const ENTITIES = ["amp", "lt", "gt", "quot", "apos"];

function unreadable(why: string): Error {
  return obexError(Fault.Protocol, `The folder listing ${why}`);
}

/** Resolves entities in a UTF-8 byte string. What is not an entity stays as it is. */
function unescapeXml(bytes: string): string {
  return bytes.replace(/&[#\w]+;/g, (entity) => {
    const body = entity.slice(1, -1);
    if (ENTITIES.indexOf(body) >= 0) return "&<>\"'".charAt(ENTITIES.indexOf(body));
    const hex = body.charAt(1) === "x";
    const point = body.charAt(0) === "#" && parseInt(body.substr(hex ? 2 : 1), hex ? 16 : 10);
    return point && point <= 0x10ffff ? toUtf8(fromCodePoint(point)) : entity;
  });
}

function attribute(tag: string, wanted: string): string | undefined {
  for (let at = 0, equals; (equals = tag.indexOf("=", at)) >= 0;) {
    const words = tag.substring(at, equals).trim().split(" ");
    const quote = tag
      .substr(equals + 1)
      .trim()
      .charAt(0);
    const start = tag.indexOf(quote, equals) + 1;
    const end = tag.indexOf(quote, start);
    if (end < 0 || (quote !== '"' && quote !== "'")) throw unreadable("has a value without quotes");
    if (words[words.length - 1] === wanted) return unescapeXml(tag.substring(start, end));
    at = end + 1;
  }
  return undefined;
}

/** Reads a folder listing as it arrives, holding one tag at a time. */
export class ListingParser implements ObjectSink {
  /** What has been read since "<", or undefined between tags. */
  private tag?: string;
  private quote = "";
  private latin1 = false;
  private ended = false;

  constructor(private readonly onEntry: (entry: ListedEntry) => void) {}

  write(body: PrivateInputStream): void {
    const text = toByteString(body.bytes.subarray(body.start, body.end));
    for (let at = 0; at < text.length; at++) this.take(byteAt(text, at));
    body.drain();
  }

  commit(done: () => void): void {
    if (!this.ended) throw unreadable("is incomplete");
    done();
  }

  private take(sign: string): void {
    const { tag } = this;
    if (tag === undefined) {
      if (sign === "<") this.tag = "";
    } else if (tag.substr(0, 3) === "!--") {
      // Of a comment, only the last two signs matter.
      this.tag =
        tag === "!----" && sign === ">" ? undefined : "!--" + (tag.substr(3) + sign).slice(-2);
    } else if (!this.quote && (sign === ">" || (sign === "[" && tag.charAt(0) === "!"))) {
      // A DOCTYPE ends at its "[": the declarations inside are then tags that mean nothing here.
      this.tag = undefined;
      this.readTag(tag);
    } else {
      if (tag.length > MAX_TAG) throw unreadable("has a tag that is too long");
      if (sign === this.quote) this.quote = "";
      else if (!this.quote && (sign === '"' || sign === "'")) this.quote = sign;
      this.tag = tag + ("\t\r\n".indexOf(sign) < 0 ? sign : " ");
    }
  }

  private readTag(tag: string): void {
    const element = tag.split(" ")[0];
    if (element === "?xml") this.latin1 = /iso-8859-1["']/i.test(tag);
    if (element === "/folder-listing" || /^folder-listing.*\/$/.test(tag)) this.ended = true;
    if (element !== "file" && element !== "folder") return;
    if (this.latin1) tag = tag.replace(/[\x80-\xff]/g, (sign) => `&#${sign.charCodeAt(0)};`);
    const name = fromUtf8(attribute(tag, "name") || "");
    if (!name) throw unreadable("has a name that is missing or not UTF-8");
    const entry: ListedEntry = { name, folder: element === "folder" };
    const size = parseInt(attribute(tag, "size") || "", 10);
    if (size >= 0) entry.size = size;
    this.onEntry(entry);
  }
}
