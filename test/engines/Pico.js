// Kaluma's firmware on an emulated Raspberry Pi Pico. Time here is emulated time.

import { readFileSync } from "node:fs";
import { ConsoleLogger, LogLevel, Simulator, USBCDC } from "rp2040js";
import { PicoUart } from "./PicoUart.js";
import { Sprinter } from "./Sprinter.js";

const CYCLE_NANOS = 8;
const PROGRAM_OFFSET = 0x100000;
const VOLUME_OFFSET = 0x180000;
const RUN_PROGRAM_PIN = 22;
/** The boot ROM's flash routines, by their codes in its function table. */
const ROM_ROUTINES = ["RE", "RP", "IF", "EX", "FC", "CX"];

/** The typical times of a Pico's flash chip, a W25Q16JV: for a 4 KB sector and a 256-byte page. */
export const REAL_FLASH = { eraseMs: 45, programMs: 0.4 };

export class Pico {
  onUart = () => {};
  onConsole = () => {};
  /** The line's rate in both directions. */
  baud = 115200;
  /** False holds the UART's interrupt off while the main loop reads, as a mended driver would. */
  race = true;
  /** The pin that the far end heeds as RTS, and how many more bytes it begins once that is off. */
  rts;
  overshoot = 0;
  /** The board's CTS. */
  clearToSend = true;
  flashTimes = { eraseMs: 0, programMs: 0 };
  /** False leaves every instruction to rp2040js. */
  sprints = true;

  /** @param settings any of the fields above, and as `volume` another Pico's flash for its files */
  constructor(program, { volume, ...settings } = {}) {
    Object.assign(this, settings);
    this.flash = new Uint8Array(2 * 1024 * 1024).fill(0xff);
    this.flash.set(readFileSync(process.env.KALUMA_IMAGE));
    if (volume) this.flash.set(volume.subarray(VOLUME_OFFSET, this.flash.length), VOLUME_OFFSET);
    if (program) this.store(program);
    this.powerOn();
  }

  /** Puts a program into flash, for the next boot or `.load`. */
  store(program) {
    (this.mcu ?? this).flash.set(Buffer.from(program + "\0"), PROGRAM_OFFSET);
  }

  get millis() {
    return this.clock.nanos / 1e6;
  }

  powerOn() {
    if (this.mcu) this.flash = this.mcu.flash;
    const { rp2040: mcu, clock } = new Simulator();
    Object.assign(this, { mcu, clock, typed: [], connected: false });
    mcu.loadBootrom(this.#patchedRom());
    mcu.flash.set(this.flash);
    mcu.logger = new ConsoleLogger(LogLevel.Error, true);
    mcu.onBreak = (routine) => this.#romRoutine(ROM_ROUTINES[routine - 1]);
    mcu.gpio[RUN_PROGRAM_PIN].setInputValue(true);
    this.uart = new PicoUart(mcu, clock, this);
    this.usb = new USBCDC(mcu.usbCtrl);
    this.usb.onDeviceConnected = () => (this.connected = true);
    this.usb.onSerialData = (bytes) => this.onConsole(Uint8Array.from(bytes));
    this.sprinter = new Sprinter(mcu);
    mcu.core.PC = 0x10000000;
  }

  /** Sends at the line's rate. */
  writeUart(bytes) {
    this.uart.feed(bytes);
  }

  /** The UART's far end for a client of the library, in emulated time. */
  transport() {
    return {
      after: (delay, action) => this.clock.createAlarm(action).schedule(delay * 1e6),
      listen: (onData) => (this.onUart = onData),
      write: (bytes, length) => this.writeUart(bytes.subarray(0, length)),
    };
  }

  writeConsole(bytes) {
    for (const byte of bytes) this.typed.push(byte);
  }

  /** Runs for this many milliseconds, or until `done()`, which it returns. */
  run(milliseconds, done = () => false) {
    const { clock, usb } = this;
    const end = clock.nanos + milliseconds * 1e6;
    while (clock.nanos < end && !done()) {
      if (this.connected && usb.txFIFO.empty)
        this.typed.splice(0, 64).forEach((byte) => usb.txFIFO.push(byte));
      if (!usb.txFIFO.empty && usb.pendingReadSize !== null) this.#completeUsbRead();
      for (let left = 200; left > 0;) left -= this.#advance(left);
    }
    return done();
  }

  /** Milliseconds of the event loop's longest turn during `action`. The board must be idle first. */
  async longestTurn(action) {
    let [poll, last, longest] = [undefined, this.millis, 0];
    // An idle board reads the UART's flags in one place only, once in each turn.
    this.uart.onPoll = (address) => {
      if (address !== (poll ??= address)) return;
      longest = Math.max(longest, this.millis - last);
      last = this.millis;
    };
    this.run(1);
    await action();
    const end = this.millis;
    if (!this.run(5000, () => last > end)) throw new Error("The event loop has stopped");
    this.uart.onPoll = undefined;
    return longest;
  }

  /** Types a line at the console and waits for a pattern. */
  ask(line, pattern, milliseconds = 5000) {
    let heard = "";
    const { onConsole } = this;
    this.onConsole = (bytes) => {
      heard += Buffer.from(bytes).toString("latin1");
      onConsole(bytes);
    };
    this.writeConsole(Buffer.from(line + "\r"));
    const match = this.run(milliseconds, () => pattern.exec(heard));
    this.onConsole = onConsole;
    if (!match) throw new Error(`Kaluma did not answer ${line}: ${heard}`);
    return match;
  }

  /** Takes one step or more, and returns how many. */
  #advance(mostSteps) {
    const { clock, sprinter } = this;
    const { core } = this.mcu;
    if (core.waiting) {
      clock.tick(Math.min(clock.nanosToNextAlarm || Infinity, 1000));
      return 1;
    }
    const mostCycles = clock.nextAlarm ? Math.ceil(clock.nanosToNextAlarm / CYCLE_NANOS) : 1e6;
    const cycles = this.sprints && !core.interruptsUpdated && sprinter.run(mostSteps, mostCycles);
    clock.tick((cycles || core.executeInstruction()) * CYCLE_NANOS);
    return cycles ? sprinter.steps : 1;
  }

  #completeUsbRead() {
    const size = this.usb.pendingReadSize;
    this.usb.pendingReadSize = null;
    this.usb.completeRead(size);
  }

  // The emulator's flash cannot be written, so each routine becomes a breakpoint and a return.
  #patchedRom() {
    const rom = Buffer.from(new Uint8Array(readFileSync(process.env.RP2040_BOOTROM)).buffer);
    for (let entry = rom.readUInt16LE(0x14); rom.readUInt16LE(entry); entry += 4) {
      const routine = ROM_ROUTINES.indexOf(rom.toString("latin1", entry, entry + 2)) + 1;
      if (routine) rom.writeUInt32LE(0x4770be00 + routine, rom.readUInt16LE(entry + 2) & ~1);
    }
    return new Uint32Array(rom.buffer);
  }

  #romRoutine(code) {
    const { mcu } = this;
    const [address, second, third] = mcu.core.registers;
    if (!code) throw new Error("Kaluma has halted");
    // Kaluma has turned interrupts off, so meanwhile only the UART's FIFO takes bytes.
    if (code === "RE") {
      mcu.flash.fill(0xff, address, address + second);
      this.clock.tick((second / 4096) * this.flashTimes.eraseMs * 1e6);
    }
    if (code !== "RP") return;
    this.clock.tick((third / 256) * this.flashTimes.programMs * 1e6);
    for (let at = 0; at < third; at++) mcu.flash[address + at] &= mcu.readUint8(second + at);
  }
}
