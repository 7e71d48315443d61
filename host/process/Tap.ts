// --trace and --pcap

import fs from "node:fs";
import { Size } from "../../src/protocol/codes";
import { ObexTransport } from "../../src/session/ObexTransport";
import { describePacket } from "./decode";
import { reportLoss } from "./output";
import { warn } from "./terminal";

export interface TapOptions {
  trace?: boolean;
  pcap?: string;
}

/** pcap 2.4, little-endian, with link type 252: PDUs that name their own dissector. */
const PCAP_HEADER = Buffer.from(
  "d4c3b2a1" + "02000400" + "0000000000000000" + "00000400" + "fc000000",
  "hex",
);
/** The tags "dissector: obex", "direction" and "end". */
const tags = (isRequest: boolean): Buffer =>
  Buffer.from(`000c00046f626578002300040000000${isRequest ? 0 : 1}00000000`, "hex");
/** As a session does, the tap takes silence for the end of a packet that is short. */
const GIVE_UP_MILLISECONDS = 1500;

/** Watches the packets of any number of connections. */
export class Tap {
  private file?: number;
  private opcode = 0;

  constructor(private readonly options: TapOptions) {
    if (!options.pcap) return;
    this.file = fs.openSync(options.pcap, "w");
    fs.writeSync(this.file, PCAP_HEADER);
  }

  /** The same transport, watched. */
  around(transport: ObexTransport, role: "client" | "server"): ObexTransport {
    if (!this.options.trace && !this.options.pcap) return transport;
    const sent = this.direction(role === "client");
    const received = this.direction(role === "server");
    return {
      ...transport,
      listen: (onData, ...rest) =>
        transport.listen((chunk) => (received(chunk as Uint8Array), onData(chunk)), ...rest),
      write: (bytes, length) => (sent(bytes.subarray(0, length)), transport.write(bytes, length)),
    };
  }

  /** Returns a function that takes the bytes of one direction. */
  direction(isRequest: boolean): (bytes: Uint8Array) => void {
    if (!this.options.trace && !this.options.pcap) return () => {};
    let pending = Buffer.alloc(0);
    let heardAt = 0;
    return (bytes) => {
      if (pending.length && Date.now() - heardAt > GIVE_UP_MILLISECONDS) {
        this.record(pending, isRequest);
        pending = Buffer.alloc(0);
      }
      heardAt = Date.now();
      pending = Buffer.concat([pending, bytes]);
      while (pending.length >= Size.Prefix && pending.length >= pending.readUInt16BE(1)) {
        const length =
          pending.readUInt16BE(1) < Size.Prefix ? pending.length : pending.readUInt16BE(1);
        this.record(pending.subarray(0, length), isRequest);
        pending = pending.subarray(length);
      }
    };
  }

  private record(packet: Buffer, isRequest: boolean): void {
    if (isRequest) this.opcode = packet[0];
    if (this.options.trace)
      warn(`${isRequest ? ">" : "<"} ${describePacket(packet, isRequest, this.opcode)}`);
    if (this.file === undefined) return;
    const data = Buffer.concat([tags(isRequest), packet]);
    const now = performance.timeOrigin + performance.now();
    const header = Buffer.alloc(16);
    [now / 1000, (now % 1000) * 1000, data.length, data.length].forEach((value, index) =>
      header.writeUInt32LE(Math.floor(value), index * 4),
    );
    try {
      fs.writeFileSync(this.file, Buffer.concat([header, data]));
    } catch (error) {
      this.file = undefined;
      reportLoss("the capture", error as Error);
    }
  }
}
