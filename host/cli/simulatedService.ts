// A socket has no characteristics, so `sim` plays the central, and carries the stream that it gets.

import { SERVICE } from "../../board/espruino/gatt/wire";
import type { EspruinoBoard } from "../../sim/espruino/EspruinoBoard";
import type { Hooks } from "../../sim/Outlet";
import { Wire, WireOptions } from "../../sim/Wire";
import { ObexTransport } from "../../src/session/ObexTransport";
import { gattTransport } from "../browser/gatt/index";

/** A program adds the service in its second turn. */
export async function hasService(board: EspruinoBoard): Promise<boolean> {
  await new Promise<void>((resolve) => board.time.after(1, resolve));
  return board.gatt.services().has(SERVICE);
}

export function serviceWire(board: EspruinoBoard, options: WireOptions): Hooks & { wire: Wire } {
  let stream: Promise<ObexTransport | undefined> = Promise.resolve(undefined);
  const wire = new Wire(board.time, options, (given) => {
    const bytes = Uint8Array.from(given);
    void stream.then((transport) => transport?.write(bytes, bytes.length));
  });

  async function open(): Promise<ObexTransport> {
    const transport = await gattTransport(board.central());
    transport.listen(
      (chunk) => wire.writeFromBoard(chunk as Uint8Array, board.time.now()),
      () => wire.onCut?.(),
    );
    return transport;
  }

  return {
    wire,
    onConnect() {
      stream = stream.then(open).catch(() => void wire.onCut?.());
    },
    onDisconnect() {
      stream = stream.then((transport) => void transport?.close!());
    },
  };
}
