import { InputStreamBuffer } from "../../io/InputStreamBuffer";
import { ObexTransport } from "../../session/ObexTransport";
import { H4, Room } from "../codes";

/** Cuts the controller's bytes into H4 packets, each of which starts at slot 0. */
export class H4Reader {
  readonly received: Uint8Array;
  /** H4 has no frame marker. Once it is out of step, only a reset finds the next packet. */
  deaf = false;
  private readonly input = new InputStreamBuffer(null, Room.Ring);
  private counted = 0;

  constructor(
    uart: ObexTransport,
    private readonly onWhole: (length: number) => void,
    private readonly onGarbage: () => void,
  ) {
    const { input } = this;
    this.received = input.slots;
    uart.listen(input.inlet(this.cut.bind(this), onGarbage), onGarbage);
  }

  /** Forgets any half packet, and listens again. */
  startOver(): void {
    this.input.keepFront(0);
    this.deaf = false;
  }

  /** Throws all bytes away until `startOver`. */
  stopHearing(): void {
    this.deaf = true;
  }

  /** Whether any byte has come since the last call. */
  heardAny(): boolean {
    const before = this.counted;
    this.counted = this.input.base + this.input.tailSlot;
    return this.counted !== before;
  }

  isMidPacket(): boolean {
    return this.input.tailSlot > 0;
  }

  // The ring wakes us for a packet's first bytes, with `wakeAt` 0, and then for its last.
  /** @hot */
  private cut(): void {
    const { input } = this;
    while (!this.deaf && input.tailSlot) {
      const length = input.wakeAt || this.measure(input.tailSlot);
      if (!length || !input.want(length)) break;
      this.onWhole(length);
      input.dropFront(length);
    }
    if (this.deaf) input.keepFront(0);
  }

  /** The length of the first packet, or 0 if that cannot be told. @hot */
  private measure(have: number): number {
    const bytes = this.received;
    if (bytes[0] === H4.Event) return have < 3 ? 0 : 3 + bytes[2];
    if (bytes[0] === H4.Acl) {
      if (have < Room.AclHeader) return 0;
      const length = Room.AclHeader + (bytes[3] | (bytes[4] << 8));
      if (length <= Room.Ring) return length;
    }
    this.onGarbage();
    return 0;
  }
}
