import { Fault, ObexError, obexError } from "../../io/error";
import { ObexTransport } from "../../session/ObexTransport";
import { Command, H4, HciEvent, Room, Ticks } from "../codes";
import { Bytes, join, little, readLittle } from "../fields";
import { H4Reader } from "./H4Reader";

/** Gets a command's status, and the event, whose return values begin at byte 7. */
export type Answered = (status: number, event: Uint8Array) => void;

interface Order {
  hciCode: number;
  parameters: Bytes;
  answered?: Answered;
  paddedSize?: number;
}

/** What a Controller tells the stack. @closed */
export interface ControllerListener {
  /** The controller has been reset, and needs setting up. */
  onFresh(): void;
  /** The controller is silent or confused. Whatever it held is gone. */
  onGone(error: ObexError): void;
  /** Nothing has been heard for a while. */
  onQuiet(): void;
  onSecond(): void;
  onEvent(event: Uint8Array, length: number): void;
  onAcl(bytes: Uint8Array, length: number): void;
  /** One of the others has thrown. */
  onThrown(error: ObexError): void;
}

/** HCI commands, one at a time, and the watchdog that resets the controller. */
export class Controller {
  /** Every packet leaves from this one array, as transports expect. */
  readonly outbound = new Uint8Array(Room.AclHeader + Room.L2capHeader + Room.Mtu);
  private readonly h4: H4Reader;
  private orders: Order[] = [];
  private inFlight?: Order;
  private mayCommand = true;
  private resetting = false;
  private waitedTicks = 0;
  private quietTicks = 0;
  private stopped = false;
  /** A controller that has once been understood has the right baud rate. */
  private understood = false;
  private readonly everySecond = this.second.bind(this);

  constructor(
    private readonly uart: ObexTransport,
    private readonly above: ControllerListener,
  ) {
    this.h4 = new H4Reader(uart, this.route.bind(this), () =>
      this.giveUp(
        this.understood
          ? "is out of step: the UART has lost or added a byte. Check RTS and CTS"
          : "is out of step: check the baud rate, RTS and CTS",
      ),
    );
  }

  powerUp(): void {
    this.uart.after(Ticks.Milliseconds, this.everySecond);
    this.sendReset();
  }

  /** A reset ends the link and all scanning. */
  shutDown(): void {
    if (this.stopped) return;
    this.sendReset();
    this.stopped = true;
    this.h4.stopHearing();
    if (this.uart.close) this.uart.close();
  }

  /** @param paddedSize the parameters are filled up to this with zeros */
  order(hciCode: Command, parameters: Bytes, answered?: Answered, paddedSize?: number): void {
    if (this.h4.deaf) return;
    if (this.orders.push({ hciCode, parameters, answered, paddedSize }) > Room.Queue) {
      this.giveUp("does not keep up");
    } else this.nextOrder();
  }

  /** Sends the first bytes of `outbound`. @hot */
  emitPacket(length: number): void {
    this.uart.write(this.outbound, length);
  }

  /** Drops everything. The reset waits for the next tick, so noise cannot cause a storm of them. */
  giveUp(reason: string): void {
    if (this.h4.deaf) return;
    this.h4.stopHearing();
    this.above.onGone(obexError(Fault.LinkLost, "The Bluetooth controller " + reason));
  }

  private sendReset(): void {
    this.h4.startOver();
    this.orders = [];
    this.inFlight = undefined;
    this.waitedTicks = this.quietTicks = 0;
    this.mayCommand = this.resetting = true;
    this.order(Command.Reset, [], (status) => {
      if (status) return this.giveUp("refuses to reset");
      this.resetting = false;
      this.understood = true;
      this.above.onFresh();
    });
  }

  private nextOrder(): void {
    if (this.h4.deaf || this.inFlight || !this.mayCommand || !this.orders.length) return;
    const { hciCode, parameters, paddedSize } = (this.inFlight = this.orders.shift()!);
    const size = paddedSize || parameters.length;
    if (paddedSize) this.outbound.set(new Uint8Array(size), 4);
    this.outbound.set(join(H4.Command, little(hciCode), size, parameters));
    this.waitedTicks = 0;
    this.emitPacket(4 + size);
  }

  /** @hot */
  private route(length: number): void {
    const bytes = this.h4.received;
    try {
      if (bytes[0] === H4.Acl) return this.above.onAcl(bytes, length);
      const code = bytes[1];
      if (code === HciEvent.CommandComplete && length > 5) this.answer(3, bytes[6]);
      else if (code === HciEvent.CommandStatus && length > 6) this.answer(4, bytes[3]);
      else if (code === HciEvent.HardwareError || code === HciEvent.BufferOverflow) {
        this.giveUp("reports a fault");
      } else if (!this.resetting) this.above.onEvent(bytes, length);
    } catch (error) {
      this.above.onThrown(error as ObexError);
    }
  }

  /** @param at where the event has the count of commands that may follow, and then the opcode */
  private answer(at: number, status: number): void {
    const event = this.h4.received;
    const order = this.inFlight;
    this.mayCommand = event[at] > 0;
    if (order && order.hciCode === readLittle(event, at + 1)) {
      this.inFlight = undefined;
      if (order.answered) order.answered(status, event);
    }
    this.nextOrder();
  }

  private second(): void {
    if (this.stopped) return;
    this.uart.after(Ticks.Milliseconds, this.everySecond);
    try {
      this.above.onSecond();
      if (this.h4.deaf) this.sendReset();
      else this.checkPulse();
    } catch (error) {
      this.above.onThrown(error as ObexError);
    }
  }

  /** If the board has restarted in mid-packet, the controller takes each Reset for more of it. */
  private pad(): void {
    this.outbound.set(new Uint8Array(this.outbound.length));
    this.emitPacket(this.outbound.length);
  }

  private checkPulse(): void {
    this.quietTicks = this.h4.heardAny() ? 0 : this.quietTicks + 1;
    if (this.inFlight || this.orders.length) {
      if (++this.waitedTicks < Ticks.Answer) return;
      if (this.resetting) this.pad();
      this.giveUp("does not answer");
    } else if (this.quietTicks >= Ticks.Answer && this.h4.isMidPacket()) {
      // Bytes were lost. Those of the next packet must not stand in for them.
      this.giveUp("stopped in mid-packet");
    } else if (this.quietTicks >= Ticks.Probe) this.above.onQuiet();
  }
}
