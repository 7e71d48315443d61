import { ObexTransport } from "../src/session/ObexTransport";
import { sharedPort } from "../src/session/port";
import { Line, LineFaults, LineOptions } from "./Line";
import { seededRandom } from "./runtime";
import { Timeline } from "./Timeline";

export interface WireOptions extends LineOptions {
  faults?: LineFaults;
  seed?: number;
  /** Whether `chunk` is a limit of the link itself. */
  mtu?: boolean;
}

/** The cable between the host and one of a board's ports. */
export class Wire {
  /** May be changed at any time. */
  faults: LineFaults;
  /** What the board sends. */
  onData?: (bytes: Uint8Array) => void;
  /** The link has been cut. The board is not told. */
  onCut?: () => void;
  private readonly toBoard: Line;
  private readonly toHost: Line;
  private downUntil = -1;

  /** @internal */
  constructor(
    private readonly time: Timeline,
    options: WireOptions,
    receive: (bytes: Uint8Array) => void,
  ) {
    const random = seededRandom(options.seed ?? 1);
    this.faults = { ...options.faults };
    // A central fills its writes, which matters to a queue that charges for each.
    this.toBoard = new Line(time, { ...options, even: options.mtu }, random, receive);
    // A host reads far faster than a board writes, so only a rate or an MTU cuts what it gets.
    const whole = !options.baud && !options.mtu;
    this.toHost = new Line(
      time,
      whole ? { ...options, chunk: Infinity } : options,
      random,
      (bytes) => this.onData?.(bytes),
    );
  }

  get bytesToBoard(): number {
    return this.toBoard.count;
  }

  get bytesToHost(): number {
    return this.toHost.count;
  }

  /** Whether nothing is under way. */
  get idle(): boolean {
    return this.toBoard.idle && this.toHost.idle;
  }

  /** Sends to the board. Returns the time at which the last byte leaves. */
  write(bytes: Uint8Array): number {
    return this.carry(this.toBoard, bytes, this.time.now());
  }

  /** For the board's model: sends to the host, from the time `start` on. */
  writeFromBoard(bytes: Uint8Array, start: number): number {
    return this.carry(this.toHost, bytes, start);
  }

  /** The host's end as a transport, on the board's timeline. */
  transport(): ObexTransport {
    let freeAt = 0;
    const attach: ObexTransport["listen"] = (onData, onClose) => {
      this.onData = onData;
      this.onCut = onClose;
    };
    return {
      ...sharedPort(attach, () => {}),
      after: (milliseconds, callback) => this.time.after(milliseconds, callback),
      write: (bytes, length) => (freeAt = this.write(bytes.subarray(0, length))),
      whenWritable: (callback) => this.time.at(Math.max(freeAt, this.time.now()), callback),
    };
  }

  private carry(line: Line, bytes: Uint8Array, start: number): number {
    const { cutAfter = Infinity, cutMs = 3000 } = this.faults;
    if (start <= this.downUntil) return start;
    const left = cutAfter - this.bytesToBoard - this.bytesToHost;
    const end = line.send(bytes.subarray(0, Math.max(left, 0)), this.faults, start);
    if (bytes.length > left) {
      this.faults.cutAfter = undefined;
      this.downUntil = end + cutMs;
      this.time.at(end, () => this.onCut?.());
    }
    return end;
  }
}
