import { Op } from "../../src/protocol/codes";
import { Clock } from "../../src/session/ObexTransport";
import { Traffic } from "./WatchedLine";

export interface Patience {
  /** The most milliseconds without progress, however much the peer says. */
  deadline: number;
  /** Milliseconds of silence in mid-transfer, after which a packet counts as lost. */
  stall?: number;
  /** The peer may ask its user, at the latest when the body begins. */
  asksUser?: boolean;
}

export type Alarm = "stalled" | "endless";

/** Replies and bytes that carry a call no further. What is in flight after an ABORT fits. */
const MOST_IDLE_REPLIES = 1000;
const MOST_IDLE_BYTES = 64 * 2 ** 20;
/** Opening and storing a file take longer than passing a piece of it on. */
const EDGE_FACTOR = 3;

/** Ends an operation that a session's own timeout would end too late, or never. */
export class Watchdog implements Traffic {
  /** The least milliseconds that a byte has been seen to take on this line. */
  private pace = Infinity;
  private watched?: { patience: Patience; tick: number; onAlarm(alarm: Alarm): void };
  private counts = freshCounts();

  /** Whether any of the last operation's body has been passed on. */
  get midway(): boolean {
    return this.counts.bytes > 0;
  }

  start(clock: Clock, patience: Patience, onAlarm: (alarm: Alarm) => void): void {
    const watched = (this.watched = { patience, onAlarm, tick: patience.stall ? 50 : 250 });
    this.counts = freshCounts();
    const onTick = (): void => {
      if (this.watched !== watched) return;
      this.counts.elapsed += watched.tick;
      this.check();
      clock.after(watched.tick, onTick);
    };
    clock.after(watched.tick, onTick);
  }

  stop(): void {
    this.watched = undefined;
  }

  sent(opcode: number, length: number): void {
    const { counts } = this;
    counts.unanswered += length;
    counts.packets++;
    counts.storing = opcode === Op.PutFinal;
    counts.trafficAt = counts.elapsed;
  }

  heard(length: number): void {
    const { counts, watched } = this;
    if (watched && counts.unanswered) {
      const waited = counts.elapsed - counts.trafficAt + watched.tick;
      // Packets that flow without answers fill buffers, and say nothing of the line.
      if (counts.packets === 1) this.pace = Math.min(this.pace, waited / counts.unanswered);
      counts.idleReplies++;
    }
    counts.accepted ||= counts.bytes > 0;
    counts.idleBytes += length;
    counts.unanswered = counts.packets = 0;
    counts.trafficAt = counts.elapsed;
  }

  progressed(bytes: number): void {
    if (bytes <= this.counts.bytes) return;
    this.counts.bytes = bytes;
    this.noteProgress();
  }

  /** The peer is working out a fingerprint or copying a file, and has come so far. */
  worked(bytes: number): void {
    if (bytes <= this.counts.worked) return;
    this.counts.worked = bytes;
    this.noteProgress();
  }

  private noteProgress(): void {
    const { counts } = this;
    counts.progressAt = counts.elapsed;
    counts.idleReplies = counts.idleBytes = 0;
  }

  private check(): void {
    const { patience, onAlarm } = this.watched!;
    const { elapsed, progressAt, trafficAt, idleReplies, idleBytes } = this.counts;
    const endless =
      elapsed - progressAt > patience.deadline ||
      idleReplies > MOST_IDLE_REPLIES ||
      idleBytes > MOST_IDLE_BYTES;
    if (!endless && elapsed - trafficAt < this.allowedSilence(patience)) return;
    this.stop();
    onAlarm(endless ? "endless" : "stalled");
  }

  private allowedSilence({ stall, asksUser }: Patience): number {
    const { bytes, accepted, storing, unanswered, trafficAt } = this.counts;
    if (!stall || (asksUser && !accepted)) return Infinity;
    const underWay = unanswered && unanswered * this.pace;
    // A store may copy the whole file once more, which is no slower than receiving it was.
    if (storing) return EDGE_FACTOR * stall + trafficAt + underWay;
    return (bytes ? 1 : EDGE_FACTOR) * stall + underWay;
  }
}

/** Of one operation. Times are milliseconds since its start. */
interface Counts {
  elapsed: number;
  trafficAt: number;
  progressAt: number;
  /** Of the body. */
  bytes: number;
  worked: number;
  /** The bytes and the packets sent since anything was heard. */
  unanswered: number;
  packets: number;
  idleReplies: number;
  idleBytes: number;
  /** The peer has answered a piece of the body. */
  accepted?: boolean;
  /** A PUT's last packet is out. */
  storing?: boolean;
}

function freshCounts(): Counts {
  return {
    elapsed: 0,
    trafficAt: 0,
    progressAt: 0,
    bytes: 0,
    worked: 0,
    unanswered: 0,
    packets: 0,
    idleReplies: 0,
    idleBytes: 0,
  };
}
