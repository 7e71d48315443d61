// Puts a board's wire where other programs can reach it.

import net from "node:net";
import { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { openMockPort } from "./mockPort";
import { Wire } from "./Wire";

export interface Hooks {
  toBoard?(bytes: Uint8Array): void;
  toHost?(bytes: Uint8Array): void;
  onConnect?(): void;
  onDisconnect?(): void;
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
      if (peer.destroyed) resolve(undefined);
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
        turn = turn.then(() => this.plug(peer));
      },
    );
  }
}
