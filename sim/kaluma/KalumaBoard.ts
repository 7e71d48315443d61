import { Board, ModelOptions } from "../Board";
import { asByteString, bytesOf, latin1 } from "../../bundler/byteStrings";
import { Files, Realm } from "../runtime";
import { Wire } from "../Wire";
import { LittleFs } from "./LittleFs";
import { Repl } from "./Repl";

const PICO_STORAGE = 512 * 1024;
const PICO_PROGRAM = 512 * 1024;
const ERASE_MS = 45;
const HARDWARE_FIFO = 32;
/** Handling one event takes about this long, during which the next chunk gathers. */
const EVENT_SECONDS = 0.00055;

interface OpenUart {
  size: number;
  /** RTS holds the sender back while the UART's own FIFO is full. It does not guard the ring. */
  rts: boolean;
  waiting: number[];
  emit(chunk: Uint8Array): void;
}

/** A model of Kaluma on a Pico. */
export class KalumaBoard extends Board {
  readonly uart: Wire;
  readonly console: Wire;
  /** The stored program. */
  program: string;

  private readonly fs: LittleFs;
  private readonly repl = new Repl(this, PICO_PROGRAM);
  private readonly ports = new Map<number, OpenUart>();
  /** While flash is erased, interrupts are off, and only the UART's own FIFO takes bytes. */
  private deafUntil = 0;
  private fifoRoom = 0;
  private turnStart = 0;
  private runningTimeout?: number;

  /** @internal */
  constructor(options: ModelOptions) {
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
      if (!erases || !options.baud) return;
      this.deafUntil = this.busyUntil;
      this.fifoRoom = HARDWARE_FIFO;
    });
  }

  files(): Files {
    return new Map([...this.fs.items].filter(([path]) => !path.startsWith(".obex-part")));
  }

  /** Every path on the volume, with those of unfinished files. */
  rawNames(): string[] {
    return [...this.fs.items.keys()];
  }

  get openFiles(): number {
    return this.fs.openFiles;
  }

  setFile(path: string, content: Uint8Array | null): void {
    this.fs.items.set(path, content && Uint8Array.from(content));
    if (this.fs.freeBlocks() < 0) throw new Error(`The board has no room for ${path}`);
  }

  /** @internal */
  override turn(action: () => void): boolean {
    this.turnStart = this.localTime();
    return super.turn(action);
  }

  /** @internal */
  runStoredProgram(): void {
    this.turn(() => this.evaluate(`"use strict";${this.program}`));
  }

  /** @internal */
  toConsole(byteString: string): void {
    if (this.powered) this.console.writeFromBoard(bytesOf(byteString), this.time.now());
  }

  protected printUncaught(error: unknown): void {
    this.toConsole(asByteString(`\x1b[31m${error}\x1b[0m\r\n`));
  }

  protected install(realm: Realm): void {
    const modules: Record<string, object> = {
      fs: this.fs.api(realm.global.Uint8Array),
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
    // The same numbers on every boot.
    realm.global.Math.random = () => (state = (state * 48271) % 0x7fffffff) / 0x7fffffff;
    Object.assign(realm.global, this.timerFunctions(), {
      global: realm.evaluate("this"),
      board: { name: "pico" },
      console: { log, error: log },
      TextEncoder,
      TextDecoder,
      millis: () => Math.floor(this.readClock()),
      delay: (milliseconds: number) => this.stall(milliseconds),
      require: (name: string) => {
        if (!modules[name]) throw new Error(`Failed to load module: ${name}`);
        return modules[name];
      },
    });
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
        const id = this.startTimer(run, this.turnStart, delay, false);
        return id;
      },
    };
  }

  private uartClass(): unknown {
    const { ports } = this;
    const configure = (settings: Board["uartSettings"]): unknown => (this.uartSettings = settings);
    const send = (bytes: Uint8Array): void => this.transmit(this.uart, bytes, HARDWARE_FIFO);
    return class UART {
      private readonly listeners: ((chunk: Uint8Array) => void)[] = [];

      constructor(
        private readonly port: number,
        options: {
          bufferSize?: number;
          baudrate?: number;
          tx?: number;
          rx?: number;
          flow?: number;
          rts?: number;
        } = {},
      ) {
        if (ports.has(port)) throw new Error("SystemError: Device initialization failed");
        configure({ baud: options.baudrate, tx: options.tx, rx: options.rx });
        ports.set(port, {
          size: options.bufferSize ?? 2048,
          rts: !!(options.flow! & 1) && options.rts !== undefined,
          waiting: [],
          emit: (chunk) => this.emit("data", chunk),
        });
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
        ports.delete(this.port);
      }
    };
  }

  private receive(bytes: Uint8Array): void {
    const port = this.ports.get(0);
    if (!port || !this.powered) return;
    if (this.time.now() < this.deafUntil && !port.rts) {
      bytes = bytes.subarray(0, this.fifoRoom);
      this.fifoRoom -= bytes.length;
    }
    const first = !port.waiting.length;
    port.waiting.push(...bytes);
    // A ring that fills up looks empty, so all of it is lost.
    if (port.waiting.length >= port.size) port.waiting.splice(0, port.size);
    if (!first) return;
    this.asSoonAsFree(() => {
      const chunk = new this.realm.global.Uint8Array(port.waiting.splice(0));
      if (chunk.length) this.turn(() => port.emit(chunk));
    });
  }
}
