import { Done, Fault, ObexError, obexError } from "../../io/error";
import { PrivateInputStream } from "../../io/PrivateInputStream";
import { clip, storedSize } from "../../protocol/text";
import { ObjectSink } from "../../session/IncomingBody";
import { consistsOf, DIGITS, markOf, pieceAt, STEP, trimBytes } from "../byteText";
import { fromLooseUtf8 } from "../phoneText";
import { isEmail } from "./address";
import { Message } from "./message";
import { MimeText } from "./MimeText";
import { PartyCard } from "./PartyCard";
import { TextBlock } from "./TextBlock";

export interface ReadOptions {
  /** Gets the text piece by piece, however long it is. The message's own `text` then stays empty. */
  onText?(piece: string): void;
  /** The most bytes of text to keep. 4,096 by default. */
  maxText?: number;
  /** Of an MMS or an e-mail, gives what a person would read, and not the MIME source. */
  plain?: boolean;
}

const MAX_TEXT = 4096;
/** Of a line outside the text. FOLDER is the longest that matters. */
const MAX_LINE = 640;

/** The parts of a bMessage, in their order. */
const enum Stage {
  Start,
  Head,
  Envelope,
  Body,
  Tail,
  End,
}

function unreadable(why: string): ObexError {
  return obexError(Fault.Protocol, "The message " + why);
}

function digitsOf(text: string): string {
  return text
    .split("")
    .filter((sign) => consistsOf(sign, DIGITS))
    .join("");
}

/** Reads one bMessage as it arrives. Nothing in its text, or behind it, can pass for its envelope. */
export class BMessageReader implements ObjectSink {
  readonly synchronous = true;
  readonly message: Message = {
    type: "",
    folder: "",
    sender: "",
    senderName: "",
    recipient: "",
    recipientName: "",
    text: "",
  };

  private stage = Stage.Start;
  private line = "";
  private party?: PartyCard;
  private block?: TextBlock;
  private mime?: MimeText;
  private charset = "";
  private encoding = "";
  private room: number;

  constructor(private readonly options: ReadOptions) {
    this.room = options.maxText === undefined ? MAX_TEXT : options.maxText;
  }

  write(body: PrivateInputStream): void {
    for (let at = body.start; at < body.end; at += STEP) {
      let rest: string | undefined = pieceAt(body.bytes, at, body.end);
      while (rest) {
        if (!this.block) rest = this.takeUpToLineEnd(rest);
        else if ((rest = this.block.add(rest)) !== undefined) this.block = undefined;
      }
    }
    body.drain();
  }

  commit(done: Done): void {
    if (!this.block) this.takeUpToLineEnd("\n");
    if (this.stage !== Stage.End) throw unreadable("is incomplete");
    if (this.mime) this.takeHeaders(this.mime);
    done();
  }

  private takeHeaders(mime: MimeText): void {
    const { message } = this;
    mime.endSource();
    if (this.options.plain && mime.subjectText) message.subject = mime.subjectText;
    // Of "ann1984@example.org", Android's card keeps "1984", and an answer would go to that number.
    const { author } = mime;
    const cut = !isEmail(message.sender) && digitsOf(author) === digitsOf(message.sender);
    if (isEmail(author) && cut) message.sender = author;
  }

  /** Returns what lies behind the line's end. */
  private takeUpToLineEnd(bytes: string): string {
    const end = bytes.indexOf("\n");
    const line = (this.line + (end < 0 ? bytes : bytes.substr(0, end))).substr(0, MAX_LINE);
    this.line = end < 0 ? line : "";
    if (end < 0) return "";
    if (this.party) this.takeCardLine(line.substr(-1) === "\r" ? line.slice(0, -1) : line);
    else this.takeLine(trimBytes(line.substr(markOf(line).length)));
    return bytes.substr(end + 1);
  }

  private takeCardLine(line: string): void {
    const { message } = this;
    const party = this.party!;
    party.takeLine(line);
    if (trimBytes(line).toUpperCase() !== "END:VCARD") return;
    this.party = undefined;
    // Of several, the first counts.
    if (this.stage === Stage.Head && !message.sender && !message.senderName) {
      message.sender = party.bestAddress();
      message.senderName = party.partyName;
    } else if (this.stage === Stage.Envelope && !message.recipient && !message.recipientName) {
      message.recipient = party.bestAddress();
      message.recipientName = party.partyName;
    }
  }

  private takeLine(line: string): void {
    const { stage, message } = this;
    const upper = line.toUpperCase();
    const key = upper.substr(0, upper.indexOf(":") + 1);
    const value = trimBytes(upper.substr(key.length));
    if (!line || stage === Stage.End) return;
    if (stage === Stage.Start) {
      if (upper !== "BEGIN:BMSG") throw unreadable("is not a bMessage");
      this.stage = Stage.Head;
    } else if (upper === "END:BMSG") this.stage = Stage.End;
    else if (stage === Stage.Tail) return;
    else if (upper === "BEGIN:VCARD") this.party = new PartyCard();
    else if (upper === "BEGIN:BENV" && stage === Stage.Head) this.stage = Stage.Envelope;
    else if (upper === "BEGIN:BBODY") this.stage = Stage.Body;
    else if (upper === "END:BBODY") this.stage = Stage.Tail;
    else if (stage === Stage.Body) this.takeBodyLine(key, value);
    else if (key === "STATUS:") message.read = value === "READ";
    else if (key === "TYPE:") message.type = fromLooseUtf8(value);
    else if (key === "FOLDER:") message.folder = fromLooseUtf8(trimBytes(line.substr(key.length)));
  }

  private takeBodyLine(key: string, value: string): void {
    if (key === "CHARSET:") this.charset = value;
    if (key === "ENCODING:") this.encoding = value;
    if (key !== "BEGIN:" || value !== "MSG") return;
    // Without a charset, "G-7BIT", "C-UNICODE" and their like mean an SMS's own PDU, in hex.
    if (this.charset ? this.charset !== "UTF-8" : this.encoding.charAt(1) === "-")
      throw unreadable("is not in UTF-8, which was asked for");
    const { type } = this.message;
    if (!this.mime && (type === "MMS" || type === "EMAIL" || type === "IM"))
      this.mime = new MimeText((text) => this.options.plain && this.takeText(text));
    this.block = new TextBlock((bytes) => this.takeSource(bytes));
  }

  private takeSource(bytes: string): void {
    if (this.mime) this.mime.addSource(bytes);
    if (!this.mime || !this.options.plain) this.takeText(fromLooseUtf8(bytes));
  }

  private takeText(text: string): void {
    const { message, options, room } = this;
    if (options.onText) return options.onText(text);
    if (message.truncated) return;
    const size = storedSize(text);
    if (size > room) message.truncated = true;
    message.text += message.truncated ? clip(text, room) : text;
    this.room -= size;
  }
}
