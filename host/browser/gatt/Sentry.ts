// The Nordic UART service carries either OBEX or Espruino's console, and nothing shows which.
// A console would run a file's lines as code.

import { bytesOf } from "../../../bundler/byteStrings";
import { Fault, obexError } from "../../../src/io/error";
import { Size } from "../../../src/protocol/codes";
import { clientError } from "../../client/faults";
import { QueuedTransport } from "../queuedTransport";
import { orSilence } from "./link";

type Peer = "server" | "console" | "gone";

/**
 * To a console: an empty line and a `print`, both without echo. To an OBEX server: a request of
 * 13 bytes with an opcode that it does not know, and so refuses.
 */
const PROBE = bytesOf("\x10\x00\r\x10print(0)\n");
const ANSWER_MILLISECONDS = 8000;
const FLOW_CONTROL = [0x11, 0x13];
const AT_CONSOLE =
  "Only Espruino's console answers. Flash the ble firmware, or on a Bangle.js open the OBEX app";

/** No packet begins with one of these. */
const isText = (byte: number): boolean => byte >= 0x08 && byte < 0x80;

/** Stands between the service and a client, and keeps the client away from a console. */
export class Sentry {
  private verdict?: Promise<void>;
  private onAnswer?: (peer: Peer) => void;
  /** How much of the current packet has come, and how long it is. */
  private seen = 0;
  private length = 0;

  constructor(private readonly queue: QueuedTransport) {}

  /** Whether the server has begun a packet and not yet ended it. */
  get inPacket(): boolean {
    return this.seen > 0;
  }

  /** Resolves once an OBEX server has shown itself. Until it is called, all bytes pass. */
  vet(): Promise<void> {
    return (this.verdict ??= this.ask());
  }

  hear(bytes: Uint8Array): void {
    const peer = this.verdict && this.follow(bytes);
    if (this.onAnswer) return peer && this.onAnswer(peer);
    // The board's button has brought the console back.
    if (peer === "console") this.queue.end();
    else this.queue.receive(bytes);
  }

  noteLoss(): void {
    this.onAnswer?.("gone");
  }

  private async ask(): Promise<void> {
    const { transport, end } = this.queue;
    const answer = new Promise<Peer>((resolve) => (this.onAnswer = resolve));
    transport.write(PROBE, PROBE.length);
    const peer = await orSilence(transport, ANSWER_MILLISECONDS, answer);
    this.onAnswer = undefined;
    if (peer === "server") return;
    end();
    if (peer === "gone") throw obexError(Fault.LinkLost, "The link was lost");
    if (peer) throw clientError(Fault.Protocol, AT_CONSOLE, { atConsole: true });
    throw obexError(Fault.Timeout, "The peer does not answer");
  }

  /** Text between packets shows a console, and a packet's end a server. */
  private follow(bytes: Uint8Array): Peer | undefined {
    let peer: Peer | undefined;
    for (const byte of bytes) {
      if (!this.seen && FLOW_CONTROL.includes(byte)) continue;
      if (!this.seen && isText(byte)) return "console";
      if (++this.seen <= Size.Prefix) this.length = ((this.length << 8) | byte) & 0xffff;
      if (this.seen < Math.max(this.length, Size.Prefix)) continue;
      this.seen = 0;
      peer = "server";
    }
    return peer;
  }
}
