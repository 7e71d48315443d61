// Puts a board's wire where other programs can reach it.

import net from "node:net";
import { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { Code, Op } from "../src/protocol/codes";
import { openMockPort } from "./mockPort";
import { Wire } from "./Wire";

export interface Hooks {
  toBoard?(bytes: Uint8Array): void;
  toHost?(bytes: Uint8Array): void;
  onConnect?(): void;
  onDisconnect?(): void;
}

/** A client that has waited this long is refused, before ours would give up after 8 s. */
const PATIENCE_MILLISECONDS = 6000;
const BUSY = Uint8Array.of(Code.Unavailable, 0, 7, 0x10, 0, 0, 0xff);

/** Refuses a client's CONNECTs until it leaves. Returns false for any other peer, which waits on. */
function turnAway(peer: net.Socket): boolean {
  const sent: Buffer | null = peer.read();
  if (sent) peer.unshift(sent);
  if (sent?.[0] !== Op.Connect) return false;
  peer.on("data", (bytes: Buffer) => bytes[0] === Op.Connect && peer.write(BUSY));
  peer.on("end", () => peer.end()).resume();
  return true;
}

/** The far end of a mocked serial port, which one stream at a time is plugged into. */
export class Outlet {
  private peer?: Duplex;

  private constructor(
    private readonly wire: Wire,
    private readonly port: Duplex,
    private readonly hooks: Hooks,
  ) {
    // As on a real UART, what the board says to nobody is lost.
    port.on("data", (bytes: Buffer) => {
      hooks.toHost?.(bytes);
      if (this.peer?.writable) this.peer.write(bytes);
    });
  }

  static async open(wire: Wire, hooks: Hooks = {}): Promise<Outlet> {
    return new Outlet(wire, await openMockPort(wire), hooks);
  }

  /** Resolves when the peer has left and all that it sent has been dealt with. */
  async plug(peer: Duplex): Promise<void> {
    this.peer = peer;
    this.hooks.onConnect?.();
    await new Promise((resolve) => {
      peer.on("end", resolve).on("close", resolve).on("error", resolve);
      peer.on("data", (bytes: Buffer) => {
        this.hooks.toBoard?.(bytes);
        this.port.write(bytes);
      });
      if (peer.destroyed || peer.readableEnded) resolve(undefined);
      peer.resume();
    });
    for (let quiet = 0, turns = 0; quiet < 3 && turns < 400; turns++) {
      await sleep(5);
      quiet = this.wire.idle && !this.port.writableLength ? quiet + 1 : 0;
    }
    this.peer = undefined;
    this.hooks.onDisconnect?.();
    peer.end();
  }

  /** A server that gives the wire to one connection after another. */
  server(): net.Server {
    let turn = Promise.resolve();
    this.wire.onCut = () => this.peer?.destroy();
    return net.createServer(
      { pauseOnConnect: true, allowHalfOpen: true, noDelay: true },
      (peer) => {
        peer.on("error", () => peer.destroy());
        // Lets what it sends gather, so that it can be looked at.
        peer.read(0);
        let isRefused = false;
        const waiting = setTimeout(() => (isRefused = turnAway(peer)), PATIENCE_MILLISECONDS);
        turn = turn.then(() => {
          clearTimeout(waiting);
          return isRefused ? undefined : this.plug(peer);
        });
      },
    );
  }
}
