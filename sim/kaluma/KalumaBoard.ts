import { Board, ModelOptions } from "../Board";
import { asByteString, bytesOf, latin1 } from "../../bundler/byteStrings";
import { KALUMA_GLOBALS } from "../../bundler/syntax/builtIn";
import { Files, Frame, Realm, seededRandom } from "../runtime";
import { Wire } from "../Wire";
import { FatFs } from "./FatFs";
import { LittleFs } from "./LittleFs";
import { Receiver, UartOptions } from "./Receiver";
import { Repl } from "./Repl";
import { BlockDevice } from "./SdDriver";

const PICO_STORAGE = 512 * 1024;
const PICO_PROGRAM = 512 * 1024;
const ERASE_MS = 45;
const TRANSMIT_FIFO = 32;
/** Handling one event takes about this long, during which the next chunk gathers. */
const EVENT_SECONDS = 0.00055;

const PROGRAM = "program";

const CARD_BYTES = 2 ** 32;
const SECTOR_MS = 1;
/** Where `files` and `setFile` have the card. */
const CARD_FOLDER = "sd";

interface KalumaOptions extends ModelOptions {
  /** The firmware stores on a card, so there is one. */
  sd?: boolean;
  /** Bytes on an SD card. */
  sdCard?: number;
}

/** A model of Kaluma on a Pico. */
export class KalumaBoard extends Board {
  readonly uart: Wire;
  readonly console: Wire;
  /** The stored program. */
  program: string;
  readonly sdCard?: FatFs;

  private readonly fs: LittleFs;
  private readonly repl = new Repl(this, PICO_PROGRAM);
  private readonly ports = new Set<number>();
  /** UART0's, while that is open. */
  private receiver?: Receiver;
  private readonly random = seededRandom(this.options.seed ?? 1);
  private readonly plannedFalseBytes = new Map<number, number>();
  private received = 0;
  private turnStart = 0;
  private runningTimeout?: number;

  /** @internal */
  constructor(options: KalumaOptions) {
    super(options);
    const chunk =
      options.chunk ?? (options.baud ? Math.ceil((options.baud / 10) * EVENT_SECONDS) : 56);
    this.program = options.program;
    this.uart = new Wire(this.time, { ...options, chunk }, (bytes) => this.receive(bytes));
    this.console = new Wire(
      this.time,
      {},
      (bytes) => this.powered && this.repl.type(latin1(bytes)),
    );
    this.fs = new LittleFs(options.storage ?? PICO_STORAGE, (erases) => {
      this.changeFlash(erases * ERASE_MS);
      if (erases && options.baud) this.receiver?.deafenUntil(this.busyUntil);
    });
    if (options.sd || options.sdCard)
      this.sdCard = new FatFs(options.sdCard ?? CARD_BYTES, () => this.changeFlash(SECTOR_MS));
  }

  files(): Files {
    const files = new Map(
      [...this.fs.items].filter(([path]) => !/^\.obex-(part|stage)/.test(path)),
    );
    if (this.sdCard) files.set(CARD_FOLDER, null);
    for (const [path, content] of this.sdCard?.contents() ?? [])
      if (!/^OBEX\.TMP(\/|$)/.test(path)) files.set(`${CARD_FOLDER}/${path}`, content);
    return files;
  }

  /** Every path on the volume, with those of unfinished files. */
  rawNames(): string[] {
    return [...this.fs.items.keys()];
  }

  get openFiles(): number {
    return this.fs.openFiles;
  }

  setFile(path: string, content: Uint8Array | null): void {
    const [top, ...steps] = path.split("/");
    if (this.sdCard && top === CARD_FOLDER) {
      if (steps.length) this.sdCard.setItem(steps.join("/"), content);
      return;
    }
    this.fs.setItem(path, content && Uint8Array.from(content));
    if (this.fs.freeBlocks() < 0) throw new Error(`The board has no room for ${path}`);
  }

  /** Has the UART's driver add this byte after `count` more true ones, 1 or more. */
  addFalseByte(count: number, value: number): void {
    this.plannedFalseBytes.set(this.received + count, value);
  }

  override turn(action: () => void): boolean {
    this.turnStart = this.localTime();
    return super.turn(action);
  }

  runStoredProgram(): void {
    this.turn(() => this.realm.evaluate(`"use strict";${this.program}`, PROGRAM));
  }

  toConsole(byteString: string): void {
    if (this.powered) this.console.writeFromBoard(bytesOf(byteString), this.time.now());
  }

  protected printUncaught(error: unknown): void {
    const lines = `${error}\n${this.traceOf(error)}`.trimEnd().split("\n");
    this.toConsole(asByteString(lines.map((line) => `\x1b[31m${line}\r\n\x1b[0m`).join("")));
  }

  protected stackOf(frames: Frame[]): string[] {
    return frames.filter(({ file }) => file === PROGRAM).map(({ line }) => `<anonymous>:${line}`);
  }

  protected install(realm: Realm): void {
    const sdCard = this.sdCard ?? new FatFs(0, () => {});
    if (!this.sdCard) sdCard.card.inserted = false;
    // The clock starts in 1970, and counts whole seconds.
    let clockLead = -this.localTime();
    const modules: Record<string, object> = {
      // Functions, because they are called with `new`.
      sdcard: {
        SDCard: function () {
          return sdCard.card.device();
        },
      },
      vfs_fat: {
        VFSFatFS: function (device: BlockDevice) {
          return sdCard.volume(device);
        },
      },
      fs: this.fs.api(realm.global.Uint8Array),
      rtc: {
        getTime: () => Math.floor((this.localTime() + clockLead) / 1000) * 1000,
        setTime: (time: number) => void (clockLead = time - this.localTime()),
      },
      uart: { UART: this.uartClass() },
      rp2: {
        randomBigInt: () =>
          [...crypto.getRandomValues(new BigUint64Array(2))].reduce(
            (sum, part) => (sum << 64n) | part,
          ),
      },
    };
    const log = (...values: unknown[]): void => {
      const text = values.map(String).join(" ") + "\r\n";
      this.onPrint?.(text);
      this.toConsole(asByteString(text));
    };
    let state = 1;
    this.ports.clear();
    this.receiver = undefined;
    // The same numbers on every boot.
    realm.global.Math.random = () => (state = (state * 48271) % 0x7fffffff) / 0x7fffffff;
    Object.assign(realm.global, this.timerFunctions(), {
      global: realm.evaluate("this"),
      board: { name: "pico" },
      console: { log, error: log },
      TextEncoder,
      TextDecoder,
      millis: () => Math.floor(this.readClock()),
      micros: () => Math.floor(1000 * this.readClock()),
      btoa: (data: Uint8Array | string) => btoa(typeof data === "string" ? data : latin1(data)),
      pinMode: () => {},
      digitalWrite: (pin: number, level = 1) => this.receiver?.drive(pin, level, this.localTime()),
      delayMicroseconds: (time: number) => void (this.options.baud && this.stall(time / 1000)),
      delay: (milliseconds: number) => this.stall(milliseconds),
      require: (name: string) => {
        if (!modules[name]) throw new Error(`Failed to load module: ${name}`);
        return modules[name];
      },
    });
    // So that a program cannot declare one again with let, const or class. Not all are modelled.
    realm.evaluate(`var ${KALUMA_GLOBALS.filter((name) => name !== "eval")};`);
  }

  // Timers count from the start of the turn, however long the program has been busy since.
  private timerFunctions(): object {
    const clear = (id: unknown): void => {
      if (typeof id !== "number") throw new TypeError('"id" argument must be a number');
      if (id === this.runningTimeout) {
        this.errors.push(new Error("clearTimeout() inside its own callback halts Kaluma"));
        this.powerOff();
      }
      this.stopTimer(id);
    };
    return {
      clearTimeout: clear,
      clearInterval: clear,
      setInterval: (callback: () => void, delay: number) =>
        this.startTimer(callback, this.turnStart, delay, true),
      setTimeout: (callback: () => void, delay: number) => {
        if (typeof delay !== "number") throw new TypeError('"delay" argument must be a number');
        const run = (): void => {
          this.runningTimeout = id;
          try {
            callback();
          } finally {
            this.runningTimeout = undefined;
          }
        };
        // Even so it waits for the next turn, behind the timers that fall due during this one.
        const nextTurn = this.busyUntil > this.time.now() ? this.busyUntil + 1e-6 : 0;
        const id = this.startTimer(run, Math.max(this.turnStart, nextTurn - delay), delay, false);
        return id;
      },
    };
  }

  private openUart(port: number, options: UartOptions, emit: (chunk: Uint8Array) => void): void {
    if (this.ports.has(port)) throw new Error("SystemError: Device initialization failed");
    this.ports.add(port);
    this.uartSettings = { baud: options.baudrate, tx: options.tx, rx: options.rx };
    if (port) return;
    const deliver = (): void => {
      const chunk = new this.Bytes(receiver.take());
      if (chunk.length && this.receiver === receiver) this.turn(() => emit(chunk));
    };
    // A gate opens in the middle of a turn, and what it lets in waits for the next.
    const receiver = (this.receiver = new Receiver(options, this.options.baud, (inTurn) =>
      inTurn ? this.whenFree(0, deliver) : this.asSoonAsFree(deliver),
    ));
  }

  private closeUart(port: number): void {
    this.ports.delete(port);
    if (!port) this.receiver = undefined;
  }

  private uartClass(): unknown {
    const [open, close] = [this.openUart.bind(this), this.closeUart.bind(this)];
    const send = (bytes: Uint8Array): void => this.transmit(this.uart, bytes, TRANSMIT_FIFO);
    return class UART {
      private readonly listeners: ((chunk: Uint8Array) => void)[] = [];

      constructor(
        private readonly port: number,
        options: UartOptions = {},
      ) {
        open(port, options, (chunk) => this.emit("data", chunk));
      }

      on(_event: string, listener: (chunk: Uint8Array) => void): void {
        this.listeners.push(listener);
      }

      emit(_event: string, chunk: Uint8Array): void {
        this.listeners.forEach((listener) => listener(chunk));
      }

      // A view is sent with all of its buffer.
      write(data: Uint8Array | string): void {
        if (!this.port)
          send(typeof data === "string" ? bytesOf(data) : new Uint8Array(data.buffer));
      }

      close(): void {
        close(this.port);
      }
    };
  }

  private receive(bytes: Uint8Array): void {
    if (this.powered) this.receiver?.arrive(bytes, this.time.now(), () => this.nextFalseByte());
  }

  private nextFalseByte(): number | undefined {
    const { falseBytes } = this.options;
    const planned = this.plannedFalseBytes.get(++this.received);
    if (planned !== undefined) this.plannedFalseBytes.delete(this.received);
    return falseBytes && this.random() < falseBytes ? Math.floor(256 * this.random()) : planned;
  }
}
