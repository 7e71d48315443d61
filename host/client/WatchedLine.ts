import { LentTransport } from "../../src/session/port";
import { Drip } from "./Drip";

export interface Traffic {
  sent(opcode: number, length: number): void;
  heard(length: number): void;
}

/** Longer than a server takes to drop half a packet. */
const QUIET_MILLISECONDS = 2000;
const POLL_MILLISECONDS = 50;
const MOST_QUIET_ROUNDS = 3;

/** Stands between a session and its transport: reports the traffic, and can speak out of turn. */
export class WatchedLine {
  /** What the session is given. */
  readonly transport: LentTransport;
  readonly drip: Drip;
  private closed = false;
  private output?: Uint8Array;
  /** While the session is kept from hearing: the first byte of each piece that came. */
  private overheard?: number[];

  constructor(
    private readonly inner: LentTransport,
    traffic: Traffic,
  ) {
    this.drip = new Drip(inner, (bytes) => this.write(bytes));
    this.transport = {
      lossless: inner.lossless,
      flowControlled: inner.flowControlled,
      maxReceivePacketSize: inner.maxReceivePacketSize,
      maxTransmitPacketSize: inner.maxTransmitPacketSize,
      whenWritable: inner.whenWritable?.bind(inner),
      close: () => inner.close?.(),
      after: (milliseconds, callback) => inner.after(milliseconds, callback),
      giveBack: inner.giveBack?.bind(inner),
      get borrower() {
        return inner.borrower;
      },
      set borrower(client) {
        inner.borrower = client;
      },
      listen: (onData, onClose, guest) =>
        inner.listen(
          (chunk) => {
            if (!chunk.length) return;
            if (this.overheard) return void this.overheard.push(firstByte(chunk));
            traffic.heard(chunk.length);
            onData(chunk);
          },
          () => {
            this.closed = true;
            onClose();
          },
          guest,
        ),
      write: (bytes, length) => {
        traffic.sent(bytes[0], length);
        this.output ??= new Uint8Array(bytes.length);
        this.drip.send(bytes.subarray(0, length));
      },
    };
  }

  /** Whether the transport has ever said that its peer has gone. */
  get lost(): boolean {
    return this.closed;
  }

  wait(milliseconds: number): Promise<void> {
    return new Promise((resolve) => this.inner.after(milliseconds, resolve));
  }

  /** Lets both ends drop what is left of a failed exchange. Returns whether anything came. */
  async settle(): Promise<boolean> {
    let rounds = 0;
    while (rounds < MOST_QUIET_ROUNDS && (await this.overhear(false)) !== undefined) rounds++;
    return rounds > 0;
  }

  /** Sends a packet behind the session's back. Returns the reply's code, if one comes. */
  ask(packet: Uint8Array): Promise<number | undefined> {
    return this.overhear(true, () => this.write(packet));
  }

  private async overhear(untilReply: boolean, begin?: () => void): Promise<number | undefined> {
    const pieces: number[] = (this.overheard = []);
    try {
      begin?.();
      for (let waited = 0, seen = 0; waited < QUIET_MILLISECONDS; waited += POLL_MILLISECONDS) {
        await this.wait(POLL_MILLISECONDS);
        // The rest of a reply may still be under way.
        if (untilReply && seen && seen === pieces.length) break;
        seen = pieces.length;
      }
      return pieces[0];
    } finally {
      this.overheard = undefined;
    }
  }

  // A transport is promised the same array each time.
  private write(bytes: Uint8Array): void {
    this.output!.set(bytes);
    this.inner.write(this.output!, bytes.length);
  }
}

function firstByte(chunk: string | ArrayLike<number>): number {
  return typeof chunk === "string" ? chunk.charCodeAt(0) : chunk[0];
}
