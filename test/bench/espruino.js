// Instructions and JsVars on the real interpreter. Each program is written to Storage and run
// from there, as on a board, and a driver calls its "data" listener with 64-byte strings.

import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import * as p from "../support/packets.js";

const CHUNK = 64;
const BODY = 1018;
const literal = (bytes) => `atob("${Buffer.from(bytes).toString("base64")}")`;

function chunksOf(bytes) {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += CHUNK)
    chunks.push(literal(bytes.subarray(at, at + CHUNK)));
  return chunks;
}

const feed = (bytes) =>
  chunksOf(bytes)
    .map((chunk) => `h(${chunk});`)
    .join("");

/** Feeds one packet `count` times, from strings made beforehand. */
function repeat(bytes, count) {
  const chunks = chunksOf(bytes);
  const names = chunks.map((_, index) => `c${index}`);
  return `(function(h,${names}){for(var i=0;i<${count};i++){${names.map((chunk) => `h(${chunk});`).join("")}}})(h,${chunks});`;
}

/** Runs `steps` after `program` has booted from Storage. Returns what was printed and counted. */
async function run(program, steps, { count = false, before = "", end = "quit();" } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "obex-bench-"));
  const binary = process.env.ESPRUINO_BIN;
  const start = async (file, text, ...wrapper) => {
    writeFileSync(join(folder, file), text);
    const [command, ...args] = [...wrapper, binary, file];
    const running = promisify(execFile)(command, args, { cwd: folder, timeout: 900_000 });
    return (await running).stdout;
  };
  try {
    const pieces = program
      .match(/[^]{1,512}/g)
      .map(
        (piece, index) => `S.write("program",${literal(piece)},${index * 512},${program.length});`,
      );
    for (let at = 0; at < pieces.length; at += 8) {
      await start("store.js", `var S=require("Storage");${pieces.slice(at, at + 8).join("")}`);
    }
    await start("before.js", `var S=require("Storage");${before}`);
    const boot = `var h;Serial1.setup=function(){};Serial1.on=function(e,f){h=f};`;
    const valgrind = [
      "valgrind",
      "-q",
      "--tool=callgrind",
      "--separate-threads=yes",
      "--callgrind-out-file=count",
    ];
    const output = await start(
      "run.js",
      `${boot}${steps('eval(require("Storage").read("program"));')};${end}`,
      ...(count ? valgrind : []),
    );

    const result = /RESULT (.*)/.exec(output);
    if (!result || /Uncaught|ERROR/.test(output))
      throw new Error(`The benchmark failed:\n${output}`);
    const counted = count && /^totals: (\d+)/m.exec(readFileSync(join(folder, "count-01"), "utf8"));
    return { result: JSON.parse(result[1]), instructions: counted && +counted[1] };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const report = (value) => `print("RESULT",JSON.stringify(${value}));`;
const data = p.sample(BODY);
const bodyPacket = p.packet(0x02, p.body(data));
const putStart = (packets) => feed(p.packet(0x02, p.name("a.bin"), p.length(packets * BODY)));
const PUT_END = feed(p.packet(0x82, p.endOfBody()));
const tailIs = (bytes) =>
  report(`require("Storage").read("a.bin").substr(-${bytes.length})==${literal(bytes)}`);

/**
 * Thousands of instructions for each KiB, as the difference between two sizes, so that start-up
 * cancels out. `scenario(packets)` gives the program, the steps and what Storage holds before.
 */
export async function perKibibyte(scenario, [few, many]) {
  const [small, large] = await Promise.all(
    [few, many].map(async (packets) => {
      const { program, steps, before } = scenario(packets);
      const { result, instructions } = await run(program, (boot) => boot + steps, {
        count: true,
        before,
      });
      if (result !== true) throw new Error("The benchmark's data did not arrive");
      return instructions;
    }),
  );
  return (large - small) / (((many - few) * BODY) / 1024) / 1000;
}

export const bareHandler = (packets) => ({
  program: `(function(){var s=require("Storage"),at=0;Serial1.on("data",function(d){s.write("a.bin",d,at,${packets * BODY});at+=d.length})})()`,
  steps: repeat(data, packets) + tailIs(data.subarray(-8)),
});

/** What the IDE and the `espruino` command send: a statement with base64 for each piece. */
export const consoleUpload = (packets) => ({
  program: "0",
  steps:
    `for(var i=0;i<${packets};i++)eval('require("Storage").write("a.bin",${literal(data)},'+i*${BODY}+',${packets * BODY})');` +
    tailIs(data.subarray(-8)),
});

export const put =
  (program, { before, withId } = {}) =>
  (packets) => ({
    program,
    before,
    steps:
      feed(before ? p.connectToFolders() : p.connect()) +
      putStart(packets) +
      repeat(
        withId ? p.packet(0x02, p.connectionId(1), p.body(data.subarray(5))) : bodyPacket,
        packets,
      ) +
      (withId ? feed(p.packet(0x02, p.body(Buffer.alloc(5 * packets)))) : "") +
      PUT_END +
      tailIs(withId ? Buffer.alloc(5) : data.subarray(-8)),
  });

const storedFile = (packets) => `S.write("a.bin","x",0,${packets * BODY});`;
// The port is left out of both: it costs the same for each byte, whoever writes.
const countSent = "var sent=0;Serial1.write=function(d){sent+=d.length};";

export const bareSender = (packets) => ({
  program: `(function(){var s=require("Storage"),at=0;Serial1.on("data",function(){Serial1.write(E.toUint8Array(s.read("a.bin",at,${BODY})));at+=${BODY}})})()`,
  before: storedFile(packets),
  steps: countSent + repeat(p.packet(0x83), packets) + report(`sent==${packets * BODY}`),
});

export const get = (program) => (packets) => ({
  program,
  before: storedFile(packets),
  steps:
    countSent +
    feed(p.connectToFolders()) +
    feed(p.packet(0x83, p.name("a.bin"))) +
    repeat(p.packet(0x83), packets) +
    report(`sent>${packets * (BODY + 6)}`),
});

/** Two body packets take turns, because the same one again would count as a repeat. */
export const checkedPut = (program) => (packets) => {
  const body = data.subarray(7);
  const [even, odd] = [3, 4].map((number) => p.sealed(p.packet(0x02, p.body(body)), number));
  return {
    program,
    steps:
      feed(p.sealed(p.connect(), 1)) +
      feed(p.sealed(p.packet(0x02, p.name("a.bin"), p.length(packets * body.length)), 2)) +
      repeat(Buffer.concat([even, odd]), packets / 2) +
      feed(p.sealed(p.packet(0x82, p.endOfBody()), 5)) +
      tailIs(data.subarray(-8)),
  };
};

/** JsVars in use after `warmUp` rounds and after `rounds` more. Each reply is checked. */
export async function heapKept(program, round, warmUp, rounds) {
  const driver = `var asks=[${round.map(([request]) => literal(request))}],codes=[${round.map(([, code]) => code)}];
    var n=0,wrong=0,first=0,last=0;
    function next(){
      if(n==${warmUp * round.length})first=process.memory().usage;
      if(n==${(warmUp + rounds) * round.length}){last=process.memory().usage;${report("{kept:last-first,wrong:wrong}")}return quit()}
      h(asks[n%asks.length])}
    Serial1.write=function(d){if(d[0]!=codes[n++%codes.length])wrong++;setTimeout(next,0)};`;
  const { result } = await run(program, (boot) => driver + boot, { end: "setTimeout(next,0);" });
  if (result.wrong) throw new Error(`${result.wrong} replies were wrong`);
  return result.kept;
}

/**
 * JsVars in use above an idle interpreter. The peak is sampled inside each Storage call and
 * each reply, where the stack is deepest, with the incoming chunk alive. Garbage is what the
 * collector finds after a second, unsampled transfer: the rest is freed by reference count.
 */
export async function memory(program, packets) {
  const probe = `var peak=0,base=0,idle=0,left=0,S=require("Storage");
    function look(){peak=Math.max(peak,process.memory().usage)}
    function spy(name){var real=S[name].bind(S);S[name]=function(a,b,c,d){look();return real(a,b,c,d)}}
    ["write","read","erase","getStats"].forEach(spy);Serial1.write=look;`;
  const transfer = `function send(s){for(var at=0;at<s.length;at+=64)h(s.substr(at,64))}
    var full=${literal(bodyPacket)};function transfer(){
    ${feed(p.connect())}${putStart(packets)}
    process.memory();for(var i=0;i<${packets};i++)send(full);left=process.memory().gc;${PUT_END}}`;
  const { result } = await run(
    program,
    (boot) =>
      `${probe}${transfer}base=process.memory().usage;${boot}idle=process.memory().usage;transfer();look=function(){};Serial1.write=look;transfer();` +
      report(
        `{size:process.memory().blocksize,idle:idle-base,peak:peak-base,garbage:left/${packets},stored:S.read("a.bin").length}`,
      ),
  );
  if (result.stored !== packets * BODY) throw new Error("The benchmark's data did not arrive");
  return result;
}
