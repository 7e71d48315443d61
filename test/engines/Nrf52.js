// Espruino's ARM firmware for a Puck.js or an MDBT42Q, in the emulator of nrf52/.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { ROOT, start } from "../support/processes.js";

/** The adapter is wired to the pins of the board's own serial console. */
const BOARDS = {
  "Puck.js": { file: "puckjs.elf", tx: 28, rx: 29 },
  MDBT42Q: { file: "mdbt42q.elf", tx: 6, rx: 8 },
};
/** Debian's, which sees python3-unicorn. */
const PYTHON = "/usr/bin/python3";
const STORAGE_END = 118 * 4096;

/** The subfolders of ESPRUINO_ELFS, each of which holds another version than the last release. */
export function otherVersions() {
  const folder = process.env.ESPRUINO_ELFS;
  const entries = folder ? readdirSync(folder, { withFileTypes: true }) : [];
  return entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
}

function findElf(ending, version = "") {
  const folder = join(process.env.ESPRUINO_ELFS, version);
  // A build leaves its bootloader beside the firmware.
  const name = readdirSync(folder).find((file) => file.endsWith(ending) && !/^boot/.test(file));
  if (!name) throw new Error(`${folder} has no *${ending}`);
  return join(folder, name);
}

function storageEntry([name, content]) {
  const bytes = Buffer.from(content, "latin1");
  const header = Buffer.alloc(32);
  header.writeUint32LE(bytes.length);
  header.write(name, 4, "latin1");
  return Buffer.concat([header, bytes, Buffer.alloc(-bytes.length & 3, 0xff)]);
}

/** Each method resolves when the board is asleep again. Its time stands still unless told otherwise. */
export class Nrf52 {
  onUart;
  onBle;
  /** Hears the UUID and the bytes of each notification that is not the Nordic UART service's. */
  onNotification;
  #child;
  #storageSize;
  #waiting = [];
  #crash;
  #listeners = {};
  #heard = { uart: [], ble: [] };

  /** @param version one of `otherVersions()` */
  constructor(name, version) {
    const { file, tx, rx } = BOARDS[name];
    const program = join(ROOT, "test/engines/nrf52");
    this.#child = start(PYTHON, ["-B", program, findElf(file, version), tx, rx]);
    createInterface(this.#child.stdout).on("line", (line) => this.#hear(JSON.parse(line)));
    this.#child.ended.then((code) => {
      if (code === "SIGKILL") return;
      this.#crash = new Error(`The emulator ended:\n${this.#child.err}`);
      if (!this.#waiting.length) throw this.#crash;
      for (const { reject } of this.#waiting) reject(this.#crash);
    });
  }

  powerCycle = () => this.#call("power_cycle");
  followRealTime = () => this.#call("follow_real_time");
  wait = (milliseconds) => this.#call("wait", milliseconds / 1000);
  /** The adapter's rate, at first 9600. At any other than the board's, nothing gets through. */
  setBaud = (baud) => this.#call("set_baud", baud);
  connectBle = () => this.#call("connect");
  disconnectBle = () => this.#call("disconnect");
  /** @param cuts whether a notification that is too long is cut to the MTU, and not refused */
  exchangeMtu = (mtu, cuts) => this.#call("exchange_mtu", mtu, cuts);
  /** By UUID: each one's `service`, and whether it is `open` to writes without pairing. */
  characteristics = () => this.#call("characteristics");
  /** The most bytes of C stack in use since power came on, or since `forgetStack`. */
  stackUsed = () => this.#call("stack_used");
  forgetStack = () => this.#call("forget_stack");
  /** Starts to count the bytes of Thumb code that run, which `workDone` gives. */
  countWork = () => this.#call("count_work");
  workDone = () => this.#call("work_done");
  /** `powered`, `uartOn`, whether the receive queue has `overflowed`, and so far the `erases` of pages and the notifications `dropped`. */
  status = () => this.#call("status");
  /** The power fails once so many more erases and writes of flash are done. */
  losePowerAfter = (operations) => this.#call("lose_power_after", operations);
  /** As on a Bangle.js whose battery is low: `Storage.compact()` does nothing from now on. */
  breakCompaction = () => this.#call("make_return", "jsfBankCompact");
  stop = () => this.#child.kill("SIGKILL");

  /** Sends bytes on "uart" or "ble", and returns those that come back there. */
  async exchange(port, bytes) {
    const heard = (this.#heard[port] = []);
    await this.#call(`write_${port}`, Buffer.from(bytes).toString("hex"));
    return Buffer.concat(heard);
  }

  /** The same for packets over BLE that all come while the program cannot run. */
  async exchangeStalled(packets) {
    const heard = (this.#heard.ble = []);
    await this.#call(
      "pile_up_ble",
      packets.map((packet) => packet.toString("hex")),
    );
    return Buffer.concat(heard);
  }

  /** Whether these writes overflow the receive queue. The program is not run, since it may crash then. */
  overflowsWith = (writes) =>
    this.#call(
      "overflows_with",
      writes.map((bytes) => bytes.toString("hex")),
    );

  /** Bytes that all come while the program cannot run, perhaps behind an event of another device. */
  async exchangeStalledUart(bytes, behindEvent) {
    const heard = (this.#heard.uart = []);
    await this.#call("pile_up_uart", Buffer.from(bytes).toString("hex"), behindEvent);
    return Buffer.concat(heard);
  }

  /**
   * Passes these writes to the board, runs it for an interval, and returns what it has notified.
   * @param writes bytes for the Nordic UART service, or `{ uuid, bytes }` for another
   */
  async connectionEvent(writes, milliseconds, stalled) {
    const heard = (this.#heard.ble = []);
    const toHex = (bytes) => Buffer.from(bytes).toString("hex");
    const hex = writes.map((one) => (one.uuid ? [one.uuid, toHex(one.bytes)] : toHex(one)));
    await this.#call("connection_event", hex, milliseconds / 1000, stalled);
    return Buffer.concat(heard);
  }

  /** The value of an expression at the console. */
  evaluate = async (expression, port = "ble") => {
    const line = `\x10print("\\n="+JSON.stringify(${expression}))\n`;
    const printed = (await this.exchange(port, Buffer.from(line, "latin1"))).toString("latin1");
    const [, json] = /^=(.*)\r/m.exec(printed) ?? [];
    if (!json) throw new Error(`${expression} gave ${JSON.stringify(printed)}`);
    return JSON.parse(json);
  };

  async storageSize() {
    if (!this.#storageSize) {
      await this.connectBle();
      this.#storageSize = await this.evaluate("process.env.STORAGE");
    }
    return this.#storageSize;
  }

  /** Makes a map of names and byte strings all that Storage holds, and starts the board. */
  async install(files) {
    const room = await this.storageSize();
    const entries = Buffer.concat([...files].map(storageEntry));
    if (entries.length > room) throw new Error(`${entries.length} bytes do not fit in ${room}`);
    const image = Buffer.concat([entries, Buffer.alloc(room - entries.length, 0xff)]);
    await this.#call("write_flash", STORAGE_END - room, image.toString("hex"));
    await this.powerCycle();
  }

  /** A transport for the project's client and uploader, on "uart" or "ble". */
  transport(port) {
    // Out of memory, Espruino may follow a null pointer. To the client, that is a lost link.
    let onCrash;
    return {
      // The board's answer is there before `exchange` resolves, however slow the emulator is.
      after: (milliseconds, callback) =>
        setTimeout(() => this.workDone().then(callback, callback), milliseconds).unref(),
      listen: (onData, onClose) => ([this.#listeners[port], onCrash] = [onData, onClose]),
      write: (bytes, length) => void this.exchange(port, bytes.subarray(0, length)).catch(onCrash),
    };
  }

  #call(...command) {
    if (this.#crash) return Promise.reject(this.#crash);
    this.#child.stdin.write(JSON.stringify(command) + "\n");
    return new Promise((resolve, reject) => this.#waiting.push({ resolve, reject }));
  }

  #hear(message) {
    if ("result" in message) return this.#waiting.shift().resolve(message.result);
    if (message.notified)
      return message.notified.forEach(([uuid, hex]) =>
        this.onNotification?.(uuid, Buffer.from(hex, "hex")),
      );
    const [[port, hex]] = Object.entries(message);
    const bytes = Buffer.from(hex, "hex");
    this.#heard[port].push(bytes);
    this.#listeners[port]?.(bytes);
    (port === "uart" ? this.onUart : this.onBle)?.(bytes);
  }
}
