import { makeCrc32 } from "../../src/protocol/crc32";
import { Board, ModelOptions } from "../Board";
import { asByteString, bytesOf, fromBytes, latin1 } from "../../bundler/byteStrings";
import { Files, Frame, Realm } from "../runtime";
import { Wire } from "../Wire";
import { BoardId, pinsOf, Traits, TRAITS } from "./boards";
import { ConsolePlace } from "./ConsolePlace";
import { Emitter } from "./Emitter";
import { Central, centralOf } from "./central";
import { Gatt, GattServer, GattSettings } from "./GattServer";
import { heatshrinkModule } from "./heatshrink";
import { bendLanguage } from "./language";
import { Loader } from "./Loader";
import { ReceiveQueue } from "./ReceiveQueue";
import { Repl } from "./Repl";
import { SdCard } from "./SdCard";
import { footprint, Storage, toBytes } from "./Storage";
import { timerFunctions } from "./timers";
import { Pins, Uart } from "./Uart";
import { releaseOf } from "./versions";
import { installWatch } from "./watch";

export interface EspruinoOptions extends ModelOptions {
  /** Whose console and pins to model. By default it is a Puck.js that also has USB. */
  boardId?: BoardId;
  /** Whose receive queue to model, as `process.env.VERSION` has it. By default "2v29". */
  version?: string;
  /** False for a board without USB. */
  usb?: boolean;
  /** False for a board without BTN1. */
  button?: boolean;
  /** True for a build with Unicode, such as a Bangle.js 2's, whose charAt() spoils bytes above 127. */
  unicode?: boolean;
  /** Bytes on an SD card. There is none by default. */
  sdCard?: number;
  /** The program as Storage holds it, if not as its text in UTF-8. */
  stored?: string;
}

interface HostServices {
  /** For `require("crypto")`. A browser has none that answers at once. */
  sha256?(bytes: Uint8Array): ArrayBuffer;
}

const PUCK_STORAGE = 40 * 1024;
const LAST_RELEASE = "2v29";
const TRANSMIT_QUEUE = 256;
const XON = 0x11;
const XOFF = 0x13;
/** What fits the smallest MTU. */
const BLE_CHUNK = 20;

const crc32 = makeCrc32();
const crcOf = (data: unknown): number => crc32(toBytes(data), (data as string).length);

function traitsOf({ boardId, usb }: EspruinoOptions): Traits {
  const traits: Traits | undefined = TRAITS[boardId ?? "PUCKJS"];
  if (!traits)
    throw new Error(`There is no model of ${boardId}: choose ${Object.keys(TRAITS).join(", ")}`);
  return { ...traits, usb: usb ?? (traits.usb || !boardId) };
}

/** A model of Espruino, with an nRF52's Storage and queues. */
export class EspruinoBoard extends Board {
  readonly uart: Wire;
  readonly console: Wire;
  /** The Nordic UART service. It carries nothing until `connectBle`. */
  readonly ble: Wire;
  /** The services that the program sets. */
  readonly gatt: Gatt;
  readonly sdCard?: SdCard;
  readonly storage: Storage;
  /** The lines of text on a Bangle.js's screen. */
  readonly screen: string[] = [];

  private readonly wires: Record<string, Wire>;
  private readonly gattServer: GattServer;
  private readonly traits: Traits;
  private readonly place: ConsolePlace;
  private readonly repl = new Repl({
    toConsole: (text) => this.toConsole(text),
    turn: (action) => this.turn(action),
    evaluate: (code) => this.evaluate(code),
  });
  private readonly loader = new Loader();
  private serial1: Uart;
  private devices: Record<string, Emitter> = {};
  private readonly version: string;
  private queue!: ReceiveQueue;
  /** The file that `load` has named, in place of the boot code. */
  private loading?: string;
  private bleConnected = false;
  private bleFlowControl = true;
  private bleStopped = false;
  private watches = new Map<number, (event: object) => void>();

  /** @internal */
  constructor(protected override readonly options: EspruinoOptions & HostServices) {
    super(options);
    const program = bytesOf(options.stored ?? asByteString(options.program));
    const capacity =
      options.storage === undefined ? PUCK_STORAGE : options.storage + footprint(program.length);
    const wire = (device: string, settings: object): Wire =>
      new Wire(this.time, settings, (bytes) => this.receive(device, bytes));
    this.uart = wire("Serial1", options);
    this.ble = wire("Bluetooth", { ...options, mtu: true, chunk: options.chunk ?? BLE_CHUNK });
    this.console = wire("USB", {});
    this.wires = { Serial1: this.uart, Bluetooth: this.ble, USB: this.console };
    this.gatt = this.gattServer = new GattServer({
      time: this.time,
      print: (text) => this.print(text),
      now: () => this.localTime(),
      enqueue: (bytes, handle) =>
        this.enqueue("Bluetooth", () => this.queue.pushWrite(bytes, handle)),
      disconnect: () => this.disconnectBle(),
    });
    this.traits = traitsOf(options);
    this.version = options.version ?? LAST_RELEASE;
    if (!releaseOf(this.version)) throw new Error(`"${this.version}" is no version like "2v29"`);
    this.place = new ConsolePlace(this.traits);
    this.serial1 = new Uart(!!this.traits.nordic);
    this.storage = new Storage(this, capacity, (text) => this.print(text));
    if (options.sdCard) this.sdCard = new SdCard(this, options.sdCard);
    if (program.length) this.setFile(".bootcde", program);
  }

  files(): Files {
    const files: Files = new Map();
    const unfinished = this.storage.read(".obex!");
    for (const name of this.storage.list()) {
      if (name.endsWith("\x01")) {
        const log = name.slice(0, -1);
        const content = bytesOf(this.storage.open(log, "r").read(Infinity) ?? "");
        if (!this.storage.files.has(log)) files.set(fromBytes(log), content);
      } else if (name.startsWith(".obex=")) {
        const empty = this.storage.read(name)!;
        if (!this.storage.files.has(empty) && name === ".obex=" + crcOf(empty))
          files.set(fromBytes(empty), NOTHING);
      } else if (name !== ".bootcde" && name !== unfinished && !name.startsWith(".obex")) {
        files.set(fromBytes(name), this.storage.files.get(name)!);
      }
    }
    return files;
  }

  /** Every name in Storage, with those of unfinished and hidden files. */
  rawNames(): string[] {
    return [...this.storage.files.keys()].map(fromBytes);
  }

  setFile(path: string, content: Uint8Array | null): void {
    const name = asByteString(path);
    if (!content || name.includes("/") || name.length > 28) {
      throw new Error(`Espruino's Storage has no folders, and no names over 28 bytes: ${path}`);
    }
    if (content.length) this.storage.files.set(name, Uint8Array.from(content));
    else this.storage.files.set(".obex=" + crcOf(name), bytesOf(name));
    if (this.storage.getStats().freeBytes < 0) throw new Error(`The board has no room for ${path}`);
  }

  connectBle(): void {
    this.bleConnected = true;
    this.gattServer.follow(true);
    this.place.followBluetooth(true);
    this.turn(() => this.devices.NRF.emit("connect"));
  }

  disconnectBle(): void {
    this.bleConnected = false;
    this.gattServer.follow(false);
    this.place.followBluetooth(false);
    this.turn(() => this.devices.NRF.emit("disconnect"));
  }

  /** Connects over Bluetooth LE, and gives the link that `gattTransport` takes. */
  central(): Central {
    this.connectBle();
    return centralOf(this);
  }

  pressButton(): void {
    const event = { time: this.localTime() / 1000, state: true };
    for (const watch of [...this.watches.values()]) this.turn(() => watch(event));
  }

  override boot(): void {
    this.bleConnected = false;
    this.serial1 = new Uart(!!this.traits.nordic);
    this.gattServer.powerOn();
    this.place.powerOn();
    super.boot();
    this.place.leaveLimbo();
  }

  runStoredProgram(): void {
    const last = this.loading ?? (this.storage.files.has(".bootrst") ? ".bootrst" : ".bootcde");
    this.loading = undefined;
    for (const name of [".boot0", ".boot1", ".boot2", ".boot3", last]) {
      const code = this.storage.read(name);
      if (code && this.powered) this.turn(() => this.loader.run(this.realm, name, code));
    }
    if (this.powered) this.turn(() => this.devices.E.emit("init"));
    if (this.powered) this.turn(() => this.evaluate('typeof onInit == "function" && onInit()'));
  }

  private print(text: string): void {
    this.onPrint?.(fromBytes(text));
    this.toConsole(text);
  }

  private toConsole(text: string): void {
    const device = this.place.device === "Limbo" ? "USB" : this.place.device;
    if (device === "Serial1") this.serial1.noteConsole(text.length, this.localTime());
    if (device && this.powered) this.write(device, bytesOf(text));
  }

  protected printUncaught(error: unknown): void {
    this.toConsole(`Uncaught ${error}\r\n${this.traceOf(error).replaceAll("\n", "\r\n")}`);
  }

  protected stackOf(frames: Frame[]): string {
    return this.loader.traceOf(frames);
  }

  protected install(realm: Realm): void {
    const { boardId = "PUCKJS", button = true } = this.options;
    const { usb, bluetooth, global: mark } = this.traits;
    const print = (...values: unknown[]): void => this.print(values.map(String).join(" ") + "\r\n");
    const later = (action: () => void) => () => this.time.after(0, action);
    this.queue = new ReceiveQueue(this.version, this.traits);
    this.repl.setPassword(undefined);
    this.watches = new Map();
    this.place.release();
    this.bleFlowControl = true;
    this.devices = { E: Object.assign(new Emitter(), this.utilities()) };
    for (const name of ["Serial1", "Serial2", bluetooth && "Bluetooth", usb && "USB"])
      if (name) this.devices[name] = this.serial(name);
    for (const name of [bluetooth && "NRF", mark]) if (name) this.devices[name] = new Emitter();
    const getSecurityStatus = (): object => ({ connected: this.bleConnected });
    if (bluetooth) Object.assign(this.devices.NRF, { getSecurityStatus });
    bendLanguage(realm, this.options.unicode);
    Object.assign(realm.global, this.devices, this.modules(realm), button && { BTN1: 0 }, {
      ...pinsOf(this.traits),
      global: realm.evaluate("this"),
      process: {
        env: {
          BOARD: boardId,
          VERSION: this.version,
          MODULES: ["Storage", "heatshrink", this.sdCard && "fs", this.sha256 && "crypto"]
            .filter(Boolean)
            .join(),
          SPIFLASH: this.traits.spiFlash ? 0x800000 : undefined,
        },
        // There is no RAM or C stack to tell of.
        memory: () => ({}),
      },
      print,
      console: { log: print },
      atob,
      btoa: (data: string | ArrayBuffer) =>
        btoa(typeof data === "string" ? data : latin1(new Uint8Array(data))),
      getTime: () => this.readClock() / 1000,
      ...timerFunctions(
        (callback, delay, repeat) => this.startTimer(callback, this.localTime(), delay, repeat),
        (id) => this.stopTimer(id),
        realm.evaluate,
      ),
      setWatch: (given: string | (() => void)) => {
        const callback = typeof given === "string" ? () => realm.evaluate(given) : given;
        return this.watches.set(this.watches.size + 1, callback).size;
      },
      clearWatch: (id: number) => void this.watches.set(id, () => {}),
      reset: later(() => this.restart()),
      load: (name?: string) => this.time.after(0, () => this.load(name)),
    });
    const hidden: GattSettings = realm.global["\xff"] as object;
    if (this.traits.nordic) Object.assign(this.devices.NRF, this.gattServer.api(hidden));
    if (mark === "Bangle") realm.global.g = installWatch(this.devices.Bangle, this.screen);
  }

  private load(name?: string): void {
    this.loading = name;
    super.boot();
  }

  private get sha256(): HostServices["sha256"] {
    return this.traits.sha256 ? this.options.sha256 : undefined;
  }

  private utilities(): object {
    return {
      CRC32: crcOf,
      hwRand: () => crypto.getRandomValues(new Int32Array(1))[0],
      getTemperature: () => 21.5,
      toUint8Array: (data: unknown) => new this.Bytes(toBytes(data)),
      toString: (data: unknown) => latin1(toBytes(data)),
      asUTF8: fromBytes,
      setPassword: (password?: string) => this.repl.setPassword(password),
      lockConsole: () => this.repl.lock(),
      getConsole: () => this.place.device,
      setConsole: (device: string | null, options?: { force?: boolean }) => {
        if (device !== null && !this.devices[device])
          throw new Error(`Unknown device type ${device}`);
        // Espruino announces a move on both devices. At 9600 baud that is noise, so only its time counts.
        if ((this.place.device === "Serial1") !== (device === "Serial1"))
          this.serial1.noteConsole(`-> ${device}\r\n`.length, this.localTime());
        this.place.move(device, !!options?.force);
      },
      openFile: this.sdCard?.open.bind(this.sdCard),
    };
  }

  private modules(realm: Realm): object {
    const cached = new Map<string, unknown>();
    // A module may replace either `exports` or `module.exports`.
    const run = (name: string, code: unknown): unknown => {
      const first = {};
      const module = { exports: first };
      const body = this.loader.module(realm, name, code);
      const last = (body as (...values: unknown[]) => unknown).call(first, first, module);
      return module.exports === first ? last : module.exports;
    };
    const { sha256 } = this;
    const load = (name: string): unknown => {
      if (name === "Storage") return this.storage.api();
      if (name === "heatshrink") return heatshrinkModule(this.Bytes);
      if (name === "fs" && this.sdCard) return this.sdCard.api();
      if (name === "crypto" && sha256) return { SHA256: (data: unknown) => sha256(toBytes(data)) };
      const onCard = this.sdCard?.contents().get(`node_modules/${name}.js`);
      const code = this.storage.read(name) ?? (onCard && latin1(onCard));
      if (!code) throw new Error(`Module "${name}" not found`);
      return run(name, code);
    };
    return {
      require: (name: string) => cached.get(name) ?? cached.set(name, load(name)).get(name),
      Modules: {
        getCached: () => [...cached.keys()],
        // Of a function only the text counts: it does not see the variables around it.
        addCached: (name: string, code: unknown) => void cached.set(name, run(name, code)),
      },
    };
  }

  private serial(name: string): Emitter {
    const serial = Object.assign(new Emitter(), {
      _options: undefined as Pins | undefined,
      setup: (baud: number, pins: Pins | undefined = serial._options): void => {
        serial._options = pins;
        this.uartSettings = { baud, ...pins };
        const complaint = name === "Serial1" && this.serial1.setUp(pins, this.localTime());
        if (complaint) this.print(complaint);
      },
      unsetup: (): void => {
        serial._options = undefined;
        if (name === "Bluetooth") this.bleFlowControl = false;
        if (name === "Serial1") this.serial1.turnOff(this.localTime());
      },
      write: (data: unknown) => this.write(name, toBytes(data)),
      print: (text: unknown) => this.write(name, bytesOf(String(text))),
    });
    return serial;
  }

  private write(device: string, bytes: Uint8Array): void {
    // Bluetooth discards what nobody listens to.
    if (!this.wires[device] || (device === "Bluetooth" && !this.bleConnected)) return;
    if (device === "Serial1" && !this.serial1.sends) return;
    this.transmit(this.wires[device], bytes, TRANSMIT_QUEUE);
  }

  private receive(device: string, bytes: Uint8Array): void {
    if (!this.powered || (device === "Bluetooth" && !this.bleConnected)) return;
    if (device === "Serial1" && !this.serial1.receives) return;
    this.enqueue(device, () => this.queue.push(device, bytes));
    if (device === "Bluetooth" && this.queue.fill > 3 / 8) this.signal(true);
  }

  /** @param push returns whether there was room */
  private enqueue(device: string, push: () => boolean): void {
    const wasEmpty = this.queue.isEmpty;
    if (!push()) this.overflow(device);
    if (wasEmpty && this.powered) this.asSoonAsFree(() => this.serveQueue());
  }

  private overflow(device: string): void {
    if (device !== "Bluetooth" || !this.queue.doublesWrites)
      return this.whenFree(0, () =>
        this.turn(() => this.devices.E.emit("errorFlag", ["FIFO_FULL"])),
      );
    // The real one does not always crash, but no test may count on that.
    this.turn(() => {
      throw new Error(`Bluetooth has overflowed the receive queue, which crashes ${this.version}`);
    });
    this.powerOff();
  }

  private serveQueue(): void {
    const { device, bytes, handle } = this.queue.take(this.place.device);
    const text = String.fromCharCode(...bytes);
    const more = !this.queue.isEmpty;
    if (handle) this.turn(handle);
    else if (device === this.place.device) this.repl.type(text);
    else this.turn(() => this.devices[device]?.emit("data", text));
    if (more) this.whenFree(0, () => this.serveQueue());
    else this.signal(false);
  }

  private signal(stop: boolean): void {
    if (!this.bleFlowControl || stop === this.bleStopped || !this.powered) return;
    this.bleStopped = stop;
    this.ble.writeFromBoard(Uint8Array.of(stop ? XOFF : XON), this.time.now());
  }
}

const NOTHING = new Uint8Array(0);
