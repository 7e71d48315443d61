export interface UartOptions {
  bufferSize?: number;
  baudrate?: number;
  tx?: number;
  rx?: number;
  flow?: number;
  rts?: number;
}

const FIFO = 32;
const FLOW_RTS = 1;

/** The receiving half of a Kaluma UART, and a far end that heeds the pin named as `rts`. */
export class Receiver {
  private readonly size: number;
  private readonly ring: number[] = [];
  /** While flash is erased, interrupts are off, and only the UART's own FIFO takes bytes. */
  private deafUntil = 0;
  private fifoRoom = 0;
  /** The program has set RTS high, and the far end keeps its bytes in `held`. */
  private stopped = false;
  private held: number[] = [];
  private openedAt = 0;

  /** @param onFirst the ring is no longer empty */
  constructor(
    private readonly options: UartOptions,
    private readonly baud: number | undefined,
    private readonly onFirst: (inTurn: boolean) => void,
  ) {
    this.size = options.bufferSize ?? 2048;
  }

  take(): number[] {
    return this.ring.splice(0);
  }

  deafenUntil(time: number): void {
    // The UART's own RTS holds the sender back while its FIFO is full. It does not guard the ring.
    if (this.options.flow! & FLOW_RTS && this.options.rts !== undefined) return;
    this.deafUntil = time;
    this.fifoRoom = FIFO;
  }

  /** @param falseByte what the driver adds after a byte that comes while the event loop runs */
  arrive(bytes: Uint8Array, now: number, falseByte: () => number | undefined): void {
    if (this.stopped) return bytes.forEach((byte) => this.held.push(byte));
    if (now < this.deafUntil) {
      bytes = bytes.subarray(0, this.fifoRoom);
      this.fifoRoom -= bytes.length;
    }
    const seen = this.held.splice(0);
    for (const byte of bytes) {
      const added = falseByte();
      seen.push(byte);
      if (added !== undefined) seen.push(added);
    }
    this.store(seen, false);
  }

  /** The program sets a pin. What the far end could send while RTS was low comes in at its rise. */
  drive(pin: number, level: number, now: number): void {
    if (pin !== this.options.rts || this.options.flow! & FLOW_RTS) return;
    if (!level) this.openedAt = now;
    else if (!this.stopped) {
      const onLine = this.baud && Math.ceil(((now - this.openedAt) * this.baud) / 10_000) + 1;
      this.store(this.held.splice(0, onLine || this.size - 1 - this.ring.length), true);
    }
    this.stopped = !!level;
  }

  private store(bytes: number[], inTurn: boolean): void {
    const first = !this.ring.length;
    bytes.forEach((byte) => this.ring.push(byte));
    // A ring that fills up looks empty, so all of it is lost.
    if (this.ring.length >= this.size) this.ring.splice(0, this.size);
    if (first && bytes.length) this.onFirst(inTurn);
  }
}
