// The OBEX that both of the model's servers speak.

import * as p from "../support/packets.js";

const CONNECTION = 0x2a;

/** Thrown to answer with a code. */
export class Refusal {
  constructor(code) {
    this.code = code;
  }
}

export function refuseUnless(condition, code) {
  if (!condition) throw new Refusal(code);
}

/** As Android's XML writer does: what is not ASCII becomes entities, one for each half of an emoji. */
export const xml = (text) =>
  text.replace(/[&<>"]|[^ -~]/g, (sign) => {
    const known = { "&": "amp", "<": "lt", ">": "gt", '"': "quot" }[sign];
    return `&${known ?? "#" + sign.charCodeAt(0)};`;
  });

function tagsOf(bytes = Buffer.alloc(0)) {
  const tags = new Map();
  for (let at = 0; at < bytes.length; at += 2 + bytes[at + 1]) {
    refuseUnless(at + 2 + bytes[at + 1] <= bytes.length, 0xc0);
    tags.set(bytes[at], bytes.subarray(at + 2, at + 2 + bytes[at + 1]));
  }
  return tags;
}

/**
 * A subclass has `target`, `patience`, `turnAway()`, `folders`, `noFolder` (a code), `sizes` (of its
 * tags), and `get` and `put`, which return { headers, body, delay }.
 */
export class ObexServer {
  path = [];
  #limit = 255;
  #connected = false;
  #packets = [];
  #unsent;

  constructor(phone, pipe) {
    Object.assign(this, { phone, pipe });
    pipe.onData = p.framer((packet) => {
      try {
        this.#serve(packet);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        this.#packets = [];
        pipe.write(p.packet(error.code));
      }
    });
  }

  answerConnect(code, ...headers) {
    this.#connected = code === 0xa0;
    this.pipe.write(p.packet(code, [0x10, 0, 0xff, 0xfe], ...headers));
  }

  #connect(packet) {
    const { user, thinks, after } = this.phone;
    this.#limit = packet.readUInt16BE(5);
    if (this.taken) return this.answerConnect(0xd3);
    after(user === "ignores" ? this.patience : thinks, () => {
      if (user !== "allows") this.turnAway();
      else if (!p.headerOf(packet, 0x46, 7)?.equals(this.target)) this.answerConnect(0xc6);
      else this.answerConnect(0xa0, p.connectionId(CONNECTION), p.packet(0x4a, this.target));
    });
  }

  #serve(packet) {
    const [opcode] = packet;
    if (opcode === 0x80) return this.#connect(packet);
    refuseUnless(this.#connected, 0xd3);
    const first = !this.#packets.length && !this.#unsent;
    if (first && !packet.subarray(opcode === 0x85 ? 5 : 3).includes(p.connectionId(CONNECTION)))
      this.phone.violations.push("a request without the Connection ID");
    if (opcode === 0x83 && this.#unsent) return this.#sendMore();
    this.#unsent = undefined;
    if (opcode === 0x81) this.#connected = false;
    if (opcode === 0x81 || opcode === 0xff) throw new Refusal(0xa0);
    if (opcode === 0x85) return this.#setPath(packet);
    refuseUnless([0x02, 0x03].includes(opcode & 0x7f), 0xd1);
    this.#packets.push(packet);
    if (opcode < 0x80) return this.pipe.write(p.packet(0x90));
    const request = this.#requestOf(this.#packets.splice(0));
    this.phone.requests.push(request);
    const answer = opcode === 0x83 ? this.get(request) : this.put(request);
    const { headers = [], body, delay } = answer ?? {};
    if (body === undefined) return this.pipe.write(p.packet(0xa0, ...headers));
    this.#unsent = Buffer.from(body);
    if (delay) this.phone.after(delay, () => this.#sendMore(Buffer.concat(headers)));
    else this.#sendMore(Buffer.concat(headers));
  }

  #requestOf(packets) {
    const headers = new Map(packets.flatMap((packet) => p.headersOf(packet)));
    const tags = tagsOf(headers.get(0x4c));
    // Android goes by the size that it expects, whatever the length byte says.
    for (const [tag, { length }] of tags) {
      if ((this.sizes[tag] ?? length) !== length)
        this.phone.violations.push(`tag ${tag} with ${length} bytes`);
    }
    return {
      type: headers.get(0x42)?.toString().replace(/\0$/, ""),
      name: this.#nameIn(headers.get(0x01)),
      body: headers.has(0x48) || headers.has(0x49) ? p.bodyOf(packets) : undefined,
      tags,
      number: (tag, usual) => (tags.has(tag) ? parseInt(tags.get(tag).toString("hex"), 16) : usual),
    };
  }

  #nameIn(bytes = []) {
    return Buffer.from(bytes).swap16().toString("utf16le").replace(/\0$/, "");
  }

  #setPath(packet) {
    const name = this.#nameIn(p.headerOf(packet, 0x01, 5));
    const up = packet[3] & 1;
    const path = up ? this.path.slice(0, -1) : name ? [...this.path] : [];
    if (name) path.push(name);
    refuseUnless(!path.length || this.folders.includes(path.join("/")), this.noFolder);
    this.path = path;
    this.pipe.write(p.packet(0xa0));
  }

  #sendMore(headers = Buffer.alloc(0)) {
    const piece = this.#unsent.subarray(0, this.#limit - 6 - headers.length);
    const last = piece.length === this.#unsent.length;
    this.#unsent = last ? undefined : this.#unsent.subarray(piece.length);
    this.pipe.write(p.packet(last ? 0xa0 : 0x90, headers, (last ? p.endOfBody : p.body)(piece)));
  }
}
