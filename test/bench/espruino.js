// Stack, RAM and work on a Puck.js's own firmware. Programs lie in Storage, and bytes come through
// Espruino's receive queue in pieces of 64.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ObexClient } from "tiny-obex/node";
import { loadFirmware } from "../../dist/lib/bundler/firmware.js";
import { loadProgram, modulesOf } from "../../dist/lib/bundler/program.js";
import { filesOf } from "../../dist/lib/host/flash/espruino.js";
import { Nrf52 } from "../engines/Nrf52.js";
import { workout } from "../engines/workout.js";
import * as p from "../support/packets.js";
import { tempFolder } from "../support/rig.js";

const BAUD = 115200;
/** The packets that are counted. They follow one that is not. */
const PACKETS = 3;
const JSVAR_STEP = 10;

export const readyMade = async (choice) =>
  filesOf({ program: await loadFirmware("espruino", choice), modules: new Map() });

/** The files that `flash --entry` stores for this program. */
export async function makers(code) {
  const path = join(tempFolder(), "main.js");
  writeFileSync(path, code);
  return filesOf(await loadProgram("espruino", path));
}

/** A program as it is, beside the modules that it requires, as in the Web IDE. */
export const withModules = (program) => filesOf({ program, modules: modulesOf(program) });

export const sizeOf = (files) => [...files.values()].reduce((sum, { length }) => sum + length, 0);

async function onPuck(files, measure) {
  const chip = new Nrf52("Puck.js");
  // If the firmware crashes for lack of memory, nothing else keeps Node alive until the client gives up.
  const alive = setInterval(() => {}, 1000);
  try {
    await chip.install(files);
    await chip.setBaud(BAUD);
    await chip.connectBle();
    return await measure(chip);
  } finally {
    clearInterval(alive);
    chip.stop();
  }
}

/** Bytes of C stack at boot and in each step of the workout. */
export const stackBySteps = (files, options) =>
  onPuck(files, async (chip) => {
    const used = {};
    const note = async (step) => ((used[step] = await chip.stackUsed()), chip.forgetStack());
    await note("boot");
    const failure = await workout(chip, options, note).catch((error) => error);
    return { used, failure };
  });

async function assertStored(chip, data) {
  const crc = await chip.evaluate('E.CRC32(require("Storage").read("a.bin"))>>>0');
  if (crc !== p.crc32(data).readUInt32BE()) throw new Error("The benchmark's data did not arrive");
}

/** The most JsVars that a program can hold while a PUT succeeds, by bisection. Undefined if none does. */
export async function jsVarsLeft(files, options) {
  const data = p.sample(2500);
  const { free, blocksize } = await onPuck(files, (chip) => chip.evaluate("process.memory()"));
  const holding = (count) =>
    onPuck(files, async (chip) => {
      // In small pieces, as a program's own data would be.
      const held = await chip.evaluate(
        `(function(u){for(held=[];held.length<${count / JSVAR_STEP};)held.push(new ArrayBuffer(${(JSVAR_STEP - 3) * blocksize}));return process.memory().usage-u})(process.memory().usage)`,
      );
      const limits = { timeout: 300, connectTimeout: 300, retries: 0 };
      const client = await ObexClient.connect(chip.transport("uart"), { ...options, ...limits });
      await client.put("a.bin", data);
      await chip.evaluate("delete held");
      await assertStored(chip, data);
      return held;
    });
  let most;
  for (let low = -1, high = Math.ceil(free / JSVAR_STEP); high - low > 1;) {
    const middle = (low + high) >> 1;
    const held = await holding(middle * JSVAR_STEP).catch(() => undefined);
    if (held === undefined) high = middle;
    else [low, most] = [middle, held];
  }
  return most;
}

/**
 * Bytes of Thumb code run for each KiB of a file.
 * @param script what to send `before`, `counted` and `after`, and `check` for the outcome
 */
export const workPerKibibyte = (files, { before, counted, after = [], check, bytes }) =>
  onPuck(files, async (chip) => {
    const replies = [];
    async function send(packets) {
      for (const packet of packets) {
        replies.push(await chip.exchange("uart", packet));
        // Timers run as often as they would on the line.
        await chip.wait(((packet.length + replies.at(-1).length) * 10_000) / BAUD);
      }
    }
    await send(before);
    await chip.countWork();
    await send(counted);
    const work = await chip.workDone();
    await send(after);
    await check(chip, replies);
    return work / (bytes / 1024);
  });

/** The prefixes of a packet and of its Body. */
const PREFIXES = 6;

function pieces(body, count = PACKETS) {
  const data = p.sample((count + 1) * body);
  const list = Array.from({ length: count + 1 }, (_, at) =>
    data.subarray(at * body, (at + 1) * body),
  );
  return { data, list, bytes: count * body, check: (chip) => assertStored(chip, data) };
}

/** A PUT in packets of `size` bytes, which may be sealed and have `extra` headers. */
export function put(size, { seal = (packet) => packet, extra = [], count } = {}) {
  const overhead = seal(p.packet(0x02, ...extra, p.body("")), 1).length;
  const { data, list, ...rest } = pieces(size - overhead, count);
  const [connect, start, first, ...counted] = [
    p.connect(),
    p.packet(0x02, p.name("a.bin"), p.length(data.length)),
    ...list.map((piece) => p.packet(0x02, ...extra, p.body(piece))),
    p.packet(0x82, p.endOfBody()),
  ].map((packet, index) => seal(packet, index + 1));
  return { before: [connect, start, first], after: counted.splice(-1), counted, ...rest };
}

const SET_UP = `E.setConsole("Bluetooth",{force:true});for(var t=getTime()+.1;getTime()<t;);Serial1.setup(${BAUD},{tx:D28,rx:D29});`;
const program = (code) => new Map([[".bootcde", SET_UP + code]]);
const CONSOLE = program("Serial1.setConsole(true);");
const TO_CONSOLE = Buffer.from("\n");
const FROM_CONSOLE = Buffer.from("Bluetooth.setConsole()\n");

/** A handler that only calls Storage.write, with the bytes of the same PUT. */
export function bareReceiver(size, count) {
  const { data, list, ...rest } = pieces(size - PREFIXES, count);
  const code = `(function(){var s=require("Storage"),at=0;Serial1.on("data",function(d){s.write("a.bin",d,at,${data.length});at+=d.length})})()`;
  return [program(code), { before: list.slice(0, 1), counted: list.slice(1), ...rest }];
}

/** What the IDE and the `espruino` command send: a statement with base64 for each piece. */
export function consoleUpload(size, count) {
  const { data, list, ...rest } = pieces(size - PREFIXES, count);
  const [first, ...counted] = list.map((piece, index) =>
    Buffer.from(
      `\x10require("Storage").write("a.bin",atob("${piece.toString("base64")}"),${index * piece.length},${data.length})\n`,
    ),
  );
  return [CONSOLE, { before: [TO_CONSOLE, first], counted, after: [FROM_CONSOLE], ...rest }];
}

/** Espruino's own packets, which it handles in C: DLE, SOH, three bits of type and 13 of length. */
export function nativeUpload(size, count) {
  const [DATA, FILE] = [0x8000, 0x6000];
  const packet = (type, content) =>
    Buffer.concat([
      Buffer.of(0x10, 1, (type | content.length) >> 8, content.length & 0xff),
      content,
    ]);
  const { data, list, ...rest } = pieces(size - PREFIXES, count);
  const start = packet(FILE, Buffer.from(JSON.stringify({ fn: "a.bin", s: data.length })));
  const [first, ...counted] = list.map((piece) => packet(DATA, piece));
  return [CONSOLE, { before: [TO_CONSOLE, start, first], counted, after: [FROM_CONSOLE], ...rest }];
}

/** The same PUT from its first packet to its last. */
export function wholePut(size, count) {
  const { before, counted, after, check, bytes } = put(size, { count });
  const all = [...before.slice(1), ...counted, ...after];
  return { before: before.slice(0, 1), counted: all, check, bytes: bytes + size - PREFIXES };
}

/**
 * A whole GET, of `count` packets after the first.
 * @param files the firmware; without any, a handler that only reads and writes
 */
export function get(files, size, count = PACKETS) {
  const body = size - PREFIXES;
  // The first reply of OBEX has a Length too.
  const data = p.sample((count + 1) * body - 5);
  const bare = `(function(){var s=require("Storage"),at=0;Serial1.on("data",function(){Serial1.write(E.toUint8Array(s.read("a.bin",at,${body})));at+=${body}})})()`;
  const check = (_, replies) => {
    const got = files ? p.bodyOf(replies.slice(1)) : Buffer.concat(replies);
    if (!got.equals(data)) throw new Error("The benchmark's data did not arrive");
  };
  const before = files ? [p.connectToFolders(size)] : [];
  const counted = [p.packet(0x83, p.name("a.bin")), ...Array(count).fill(p.packet(0x83))];
  const stored = new Map([...(files ?? program(bare)), ["a.bin", data.toString("latin1")]]);
  return [stored, { before, counted, check, bytes: data.length }];
}
