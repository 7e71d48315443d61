import { demand } from "../io/error";
import { Chunk } from "../io/InputStreamBuffer";
import { ObexTransport } from "../session/ObexTransport";
import { BluetoothStack } from "./BluetoothStack";
import { Room, Ticks } from "./codes";
import { BluetoothOptions } from "./options";

export type { BluetoothOptions };

/**
 * Bluetooth Classic through a controller in HCI H4 mode. As a transport, it is the board's
 * Object Push inbox: one peer after another, each on an encrypted link.
 */
export class BluetoothHost implements ObexTransport {
  readonly maxTransmitPacketSize: number = Room.Outbox;
  /** @internal */ readonly stack: BluetoothStack;

  /** @param uartLine the UART that the controller is on, with RTS and CTS */
  constructor(
    private readonly uartLine: ObexTransport,
    options: BluetoothOptions = {},
  ) {
    this.stack = new BluetoothStack(uartLine, options);
  }

  /** Lets devices find the board for this long, to the second. 0 ends it, and Infinity never does. */
  discoverable(milliseconds: number): void {
    demand(typeof milliseconds === "number" && milliseconds >= 0, "Give a time in milliseconds");
    this.stack.showFor(Math.ceil(milliseconds / Ticks.Milliseconds));
  }

  after(milliseconds: number, callback: () => void): void {
    this.uartLine.after(milliseconds, callback);
  }

  listen(onData: (chunk: Chunk) => void, onClose: () => void): void {
    this.stack.openInbox(onData, onClose);
  }

  write(bytes: Uint8Array, length: number): void {
    if (this.stack.inbox) this.stack.sendObex(this.stack.inbox, bytes, length);
  }

  whenWritable(callback: () => void): void {
    if (this.stack.isServing()) this.stack.afterFlush(this.stack.inbox!, callback);
  }

  /** Ends any link, silences the controller and closes the UART, for good. */
  close(): void {
    this.stack.switchOff();
  }
}
