// A Bangle.js 2 in the emulator of Espruino's Web IDE: the real interpreter, Storage and screen.
// It has no Bluetooth, so programs/radio.js stands in for NRF's GATT server, over the console.

import fs from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import vm from "node:vm";
import { png } from "../../dist/lib/bundler/bangle/png.js";
import { until } from "../support/processes.js";

const SCRIPTS = ["emulator_banglejs2.js", "emu_banglejs2.js", "common.js"];
const HANDLES = `
  jsRXCallback = onByte;
  hwFlashRead = (address) => (onRead(), flashMemory[address]);
  return { Module, DEVICE, BTN1, hwPinValue, jsInit, jsIdle, jsStopIdle, jsTransmitPinEvent, jsGetGfxContents };`;
const RADIO = fs.readFileSync(new URL("programs/radio.js", import.meta.url), "latin1");
const SIDE = 176;
const RGBA = 6;

const base64 = (bytes) => Buffer.from(bytes, "latin1").toString("base64");

export class Bangle {
  /** All that the console has said, less the stand-in's lines. */
  printed = "";
  /** How many bytes have been read from flash. */
  flashRead = 0;
  #emulator;
  #line = "";
  #onBytes;
  #listeners = {};
  #onLost;
  #asked = 0;
  #stopped = false;

  /** @param files byte strings by name */
  static async start(files = {}) {
    const watch = new Bangle();
    await watch.#load(join(process.env.ESPRUINO_IDE, "emu"));
    for (const [name, content] of Object.entries({ ".boot0": RADIO, ...files }))
      await watch.store(name, content);
    await watch.evaluate("load()");
    await sleep(200);
    return watch;
  }

  async #load(folder) {
    const { release, version, versions } = process;
    const given = {
      // Emscripten's code wants to see Node. It gets no handlers of this process.
      process: { release, version, versions, argv: [], on() {} },
      require: createRequire(import.meta.url),
      __dirname: folder,
      jsUpdateGfx() {},
      onConsoleOutput() {},
      onByte: (byte) => this.#hear(byte),
      onRead: () => this.flashRead++,
    };
    const scripts = SCRIPTS.map((name) => fs.readFileSync(join(folder, name), "utf8"));
    // In a function: as globals of a context, its variables would be many times as slow.
    const run = vm.compileFunction([...scripts, HANDLES].join(";\n"), Object.keys(given));
    const emulator = (this.#emulator = run(...Object.values(given)));
    await until(() => emulator.Module.calledRun, "the emulator");
    emulator.hwPinValue[emulator.BTN1] = 1;
    emulator.jsInit();
    emulator.jsIdle();
  }

  stop() {
    this.#stopped = true;
    this.#emulator.jsStopIdle();
  }

  /** A character at a time would run the interpreter's loop for each. */
  type(text) {
    if (this.#stopped) return;
    const { Module, DEVICE } = this.#emulator;
    for (const piece of text.match(/[^]{1,200}/g)) {
      for (const sign of piece) Module._jshPushIOCharEvent(DEVICE, sign.charCodeAt(0));
      this.#emulator.jsIdle();
    }
  }

  async evaluate(expression) {
    const tag = `=${++this.#asked}=`;
    this.type(`\x10print("${tag}"+JSON.stringify([${expression}]))\n`);
    const answer = () => new RegExp(`${tag}(.*)\r`).exec(this.printed);
    const [, json] = await until(answer, () => `${expression}: ${this.printed.slice(-300)}`);
    return JSON.parse(json)[0] ?? undefined;
  }

  async store(name, content) {
    for (let at = 0; at < content.length; at += 600) {
      const piece = `atob("${base64(content.slice(at, at + 600))}")`;
      await this.evaluate(`require("Storage").write("${name}",${piece},${at},${content.length})`);
    }
  }

  /** The console, for the uploader. */
  console() {
    return {
      after: (milliseconds, callback) => setTimeout(callback, milliseconds),
      listen: (onData) => (this.#onBytes = onData),
      write: (bytes, length) =>
        this.type(Buffer.from(bytes.subarray(0, length)).toString("latin1")),
    };
  }

  /** Connects a central, and gives the link that the GATT client takes. */
  async connect() {
    await this.evaluate("radio.connect()");
    const channel = (uuid) => ({
      write: async (bytes) => this.type(`\x10radio.write("${uuid}",atob("${base64(bytes)}"))\n`),
      subscribe: async (listener) => void (this.#listeners[uuid] = listener),
    });
    return {
      after: (milliseconds, callback) => void setTimeout(callback, milliseconds),
      channels: async (service, uuids) =>
        (await this.evaluate(`radio.has("${service}")`)) ? uuids.map(channel) : undefined,
      onLost: (callback) => (this.#onLost = callback),
      release() {},
    };
  }

  async disconnect() {
    await this.evaluate("NRF.disconnect()");
    this.#onLost?.();
  }

  async press() {
    const emulator = this.#emulator;
    // The button pulls its pin low.
    for (const level of [0, 1]) {
      emulator.hwPinValue[emulator.BTN1] = level;
      emulator.jsTransmitPinEvent(emulator.BTN1);
      await sleep(100);
    }
  }

  /** The screen as a PNG. */
  screenshot() {
    const pixels = Buffer.alloc(SIDE * SIDE * 4);
    this.#emulator.jsGetGfxContents(pixels);
    const rows = Array.from({ length: SIDE }, (_, y) =>
      pixels.subarray(y * SIDE * 4, (y + 1) * SIDE * 4),
    );
    return png(rows, { depth: 8, kind: RGBA });
  }

  #hear(byte) {
    this.#onBytes?.(Uint8Array.of(byte));
    this.#line += String.fromCharCode(byte);
    if (byte !== 10) return;
    const [, uuid, value] = /notify (\S+) (\S+)\r/.exec(this.#line) ?? [];
    // Later, so that the client's answer does not run the interpreter within itself.
    if (uuid) setImmediate(() => this.#listeners[uuid]?.(Buffer.from(value, "base64")));
    else this.printed += this.#line;
    this.#line = "";
  }
}
