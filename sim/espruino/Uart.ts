export interface Pins {
  tx?: unknown;
  rx?: unknown;
}

const CONSOLE_BAUD = 9600;

/** Whether a UART works. At power-on it does, as on a board that finds an adapter on its pins. */
export class Uart {
  private off = false;
  private mute = false;
  private sendingUntil = 0;

  constructor(private readonly nordic: boolean) {}

  get receives(): boolean {
    return !this.off;
  }

  get sends(): boolean {
    return !this.off && !this.mute;
  }

  /** The console has queued this many bytes. */
  noteConsole(count: number, now: number): void {
    this.sendingUntil = Math.max(this.sendingUntil, now) + (count * 10_000) / CONSOLE_BAUD;
  }

  turnOff(now: number): void {
    // The driver goes on waiting for the interrupt of a byte that it has cut off.
    this.mute ||= this.nordic && now < this.sendingUntil;
    this.off = true;
  }

  /** Returns what Espruino prints, if that fails. It throws nothing. */
  setUp(pins: Pins | undefined, now: number): string | undefined {
    this.turnOff(now);
    this.off = this.nordic && pins?.tx === undefined && pins?.rx === undefined;
    return this.off ? "ERROR: Invalid RX or TX pins\r\n" : undefined;
  }
}
