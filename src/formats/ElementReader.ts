import { Done } from "../io/error";
import { PrivateInputStream } from "../io/PrivateInputStream";
import { ObjectSink } from "../session/IncomingBody";
import { pieceAt, STEP } from "./byteText";
import { attributesOf, unescapeXml, valueIn } from "./listing/attributes";
import { unreadable } from "./listing/errors";
import { TagSplitter } from "./listing/TagSplitter";
import { fromLooseUtf8 } from "./phoneText";

/** Gives the text of an attribute, or "" if there is none. */
export type Attribute = (name: string) => string;

/** A kind of document whose root holds a run of like elements. Names are in lower case. */
export interface DocumentKind {
  /** What an error calls it. */
  title: string;
  root: string;
  child: string;
}

function textOf(raw: string): string {
  let text = fromLooseUtf8(raw);
  let plain: string | undefined;
  // A phone may cut a subject between the two entities of an emoji.
  while ((plain = unescapeXml(text)) === undefined) text = text.substr(0, text.lastIndexOf("&"));
  return plain;
}

/** Reads the XML of PBAP and MAP, which is UTF-8, as it arrives. It holds one tag at a time. */
export class ElementReader implements ObjectSink {
  readonly synchronous = true;
  private readonly tags: TagSplitter;
  private begun = false;
  private ended = false;

  constructor(
    private readonly kind: DocumentKind,
    private readonly onElement: (attribute: Attribute) => void,
  ) {
    this.tags = new TagSplitter(kind.title);
  }

  write(body: PrivateInputStream): void {
    for (let at = body.start; at < body.end; at += STEP) {
      this.tags.add(pieceAt(body.bytes, at, body.end));
      for (let tag; (tag = this.tags.next());) this.readTag(tag);
    }
    body.drain();
  }

  commit(done: Done): void {
    // Android sends no document at all for an empty phone book.
    if (!this.ended && !this.tags.blank)
      throw unreadable(this.kind.title, this.begun ? "is incomplete" : "is missing");
    done();
  }

  private readTag(spread: string): void {
    const { title, root, child } = this.kind;
    const tag = spread.split("\n").join(" ").split("\r").join(" ").split("\t").join(" ");
    const space = (tag + " ").indexOf(" ");
    const name = tag.substr(0, space).toLowerCase();
    if (name === root || name === root + "/") {
      this.begun = true;
      this.ended = tag.substr(-1) === "/";
    } else if (name === "/" + root) this.ended = this.begun;
    else if (name === child && this.begun && !this.ended) {
      const attributes = attributesOf(tag, space, title);
      this.onElement((key) => textOf(valueIn(attributes, key, title)));
    }
  }
}
