import { Files, Frame, framesOf, Realm } from "./runtime";
import { Timeline } from "./Timeline";
import { Wire, WireOptions } from "./Wire";

export interface ModelOptions extends WireOptions {
  time: Timeline;
  makeRealm(): Realm;
  /** The program that runs at boot. */
  program: string;
  /** Bytes of flash for files. By default a Puck.js's less the program, or a Pico's. */
  storage?: number;
  /** On Kaluma: the chance, for each byte received, that its UART driver adds a false one. */
  falseBytes?: number;
  /** Puts the maker's files and lines into the traces in a text. */
  translate?(text: string): string;
}

/** The model's own frames count too. */
const MOST_FRAMES = 40;

/** Unwinds the program when the power goes. Nothing it does afterwards has any effect. */
class PowerLoss extends Error {}

/** What the models of both runtimes share: power, an event loop, timers and cables. */
export abstract class Board {
  /** Exceptions that reached the event loop. */
  readonly errors: unknown[] = [];
  /** How many times flash has been changed. */
  writes = 0;
  powered = false;
  /** What the program has set its UART up with. */
  uartSettings?: { baud?: number; tx?: unknown; rx?: unknown };
  /** Hears what the program prints. */
  onPrint?: (text: string) => void;
  onError?: (error: unknown) => void;
  /** The power has failed as `losePowerAt` asked. `boot` brings it back. */
  onPowerLoss?: () => void;
  /** Called at the end of a turn of the event loop that has changed flash. */
  onFlashChanged?: () => void;

  readonly time: Timeline;
  /** The port that the firmware serves: Serial1 or UART0. */
  abstract readonly uart: Wire;
  /** The USB console. */
  abstract readonly console: Wire;

  protected realm!: Realm;
  /** The realm's Uint8Array, which a program may replace. */
  protected Bytes!: Uint8ArrayConstructor;
  protected busyUntil = 0;
  private boots = 0;
  private fatalWrite = Infinity;
  private readonly timers = new Set<number>();
  private timerCount = 0;

  /** @internal */
  constructor(protected readonly options: ModelOptions) {
    this.time = options.time;
  }

  /** The whole files, as the program's own API shows them, without the program itself. */
  abstract files(): Files;
  /** Puts a file, or with null a folder, into flash from outside. */
  abstract setFile(path: string, content: Uint8Array | null): void;

  /** Starts the board, or restarts it. Flash is kept. */
  boot(): void {
    this.restart();
    this.runStoredProgram();
  }

  powerOff(): void {
    this.powered = false;
    this.boots++;
    this.timers.clear();
  }

  /** Fails the power in the middle of a change of flash: 0 is the next one. */
  losePowerAt(write: number): void {
    this.fatalWrite = this.writes + write;
  }

  /** Keeps the program busy, so that received bytes pile up. */
  stall(milliseconds: number): void {
    this.busyUntil = this.localTime() + milliseconds;
  }

  /** Runs code on the board and returns its value. */
  evaluate(code: string): unknown {
    return this.realm.evaluate(code);
  }

  /** An exception with its stack trace, in the files and lines of the entry if there is one. */
  describe(error: unknown): string {
    const text = `${error}\n${this.traceOf(error)}`;
    return (this.options.translate?.(text) ?? text).trimEnd();
  }

  /** Whether any timer is pending, which keeps a real board from sleeping. */
  get awake(): boolean {
    return this.timers.size > 0;
  }

  /**
   * Flash calls this before each change.
   * @param tear does the part of the change that gets done if the power fails
   */
  changeFlash(milliseconds: number, tear?: () => void): void {
    this.checkPower();
    if (this.writes++ === this.fatalWrite) {
      tear?.();
      this.powerOff();
      this.time.after(0, () => this.onPowerLoss?.());
      throw new PowerLoss();
    }
    if (this.options.baud) this.stall(milliseconds);
  }

  checkPower(): void {
    if (!this.powered) throw new PowerLoss();
  }

  /** One turn of the event loop. */
  turn(action: () => void): boolean {
    const { writes } = this;
    let clean = true;
    try {
      action();
    } catch (error) {
      clean = false;
      if (this.powered) {
        this.errors.push(error);
        this.onError?.(error);
        this.printUncaught(error);
      }
    }
    if (this.powered && this.writes !== writes) this.onFlashChanged?.();
    return clean;
  }

  /** A fresh interpreter with no program. */
  restart(): void {
    this.powerOff();
    this.powered = true;
    this.busyUntil = 0;
    this.realm = this.options.makeRealm();
    this.Bytes = this.realm.global.Uint8Array;
    Object.assign(this.realm.global.Error, {
      stackTraceLimit: MOST_FRAMES,
      prepareStackTrace: (_error: Error, sites: object[]) =>
        this.stackOf(framesOf(sites.map((site) => `at ${site}`).join("\n"))),
    });
    this.install(this.realm);
  }

  abstract runStoredProgram(): void;
  protected abstract install(realm: Realm): void;
  protected abstract printUncaught(error: unknown): void;
  /** An error's `stack` on this runtime. Espruino's is a text, and Kaluma's a list. */
  protected abstract stackOf(frames: Frame[]): string | string[];

  /** The lines that the runtime prints under an uncaught error. */
  protected traceOf(error: unknown): string {
    // What the model itself throws at a program has Node's kind of stack.
    const stack =
      error instanceof Error
        ? this.stackOf(framesOf(error.stack ?? ""))
        : ((error as Error | undefined)?.stack ?? "");
    return Array.isArray(stack) ? stack.map((frame) => `  at ${frame}\n`).join("") : `${stack}`;
  }

  /** The time as the program sees it, which runs ahead while it is busy. */
  protected localTime(): number {
    return Math.max(this.time.now(), this.busyUntil);
  }

  /** A clock that a program may spin on: each look takes a moment. */
  protected readClock(): number {
    this.stall(0.01);
    return this.localTime();
  }

  /** Runs `action` at `time`, or as soon afterwards as the program is free, unless it restarts. */
  protected whenFree(time: number, action: () => void): void {
    const { boots } = this;
    const attempt = (): void => {
      if (boots !== this.boots) return;
      if (this.busyUntil > this.time.now()) this.time.at(this.busyUntil, attempt);
      else action();
    };
    this.time.at(Math.max(time, this.time.now()), attempt);
  }

  /** Runs `action` at once if the program is free. */
  protected asSoonAsFree(action: () => void): void {
    if (this.busyUntil <= this.time.now()) action();
    else this.whenFree(0, action);
  }

  protected startTimer(callback: () => void, from: number, delay: number, repeat: boolean): number {
    const id = ++this.timerCount;
    const schedule = (due: number): void =>
      this.whenFree(due, () => {
        if (!this.timers.has(id)) return;
        if (!this.turn(callback) || !repeat) this.timers.delete(id);
        if (this.timers.has(id)) schedule(due + Math.max(delay, 0.1));
      });
    this.checkPower();
    this.timers.add(id);
    schedule(from + (delay || 0));
    return id;
  }

  protected stopTimer(id: number): void {
    this.timers.delete(id);
  }

  /** Sends bytes. With a baud rate, the program waits until all but `buffered` of them are out. */
  protected transmit(wire: Wire, bytes: Uint8Array, buffered: number): void {
    this.checkPower();
    const end = wire.writeFromBoard(bytes, this.localTime());
    const { baud } = this.options;
    if (baud) this.busyUntil = Math.max(this.busyUntil, end - (buffered * 10_000) / baud);
  }
}
