// Files that the board's own program writes while a peer reads, on Espruino's firmware and on its
// model alike. Each gets a peer of the UART firmware, and `run`, which evaluates on the board.

import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { sameBytes } from "../support/rig.js";

const S = 'require("Storage")';
const [SUCCESS, CONTINUE, FORBIDDEN, NOT_FOUND, CONFLICT] = [0xa0, 0x90, 0xc3, 0xc4, 0xc9];

/** A File Transfer client in raw packets. `ask` sends one and gives the reply. */
export async function peerOn(ask) {
  const code = async (packet) => (await ask(packet))[0];
  /** The body, or the code of a refusal. `between[n]` runs after reply n. */
  async function fetch(header, between = []) {
    const replies = [await ask(p.packet(0x83, header))];
    while (replies.at(-1)[0] === CONTINUE) {
      await between[replies.length - 1]?.();
      replies.push(await ask(p.packet(0x83)));
    }
    return replies.at(-1)[0] === SUCCESS ? p.bodyOf(replies) : replies.at(-1)[0];
  }
  assert.is(await code(p.connectToFolders()), SUCCESS);
  return {
    get: (name, ...between) => fetch(p.name(name), between),
    put: (name, text) => code(p.putPackets(name, Buffer.from(text))[0]),
    remove: (name) => code(p.packet(0x82, p.name(name))),
    list: async () =>
      [...String(await fetch(p.LISTING)).matchAll(/name="(.*?)" size="(\d+)"/g)]
        .map(([, name, size]) => `${name} ${size}`)
        .sort(),
  };
}

const lines = (from, to) =>
  Array.from({ length: to - from }, (_, index) => `${from + index},`.padEnd(99, "x") + "\n").join(
    "",
  );

/** Writes the same lines on the board. */
const logLines = (name, mode, from, to) =>
  `(function(f){for(var i=${from};i<${to};i++)f.write((i+","+"x".repeat(99)).substr(0,99)+"\\n")})(${S}.open("${name}","${mode}"))`;

const fill = (name, sign) => `${S}.write("${name}","${sign}".repeat(500),0,2500)`;

export const STORAGE_SCENARIOS = {
  async "a name's characters are judged rightly at the edges of each forbidden range"(peer) {
    const named = (sign) => `a${sign}.txt`;
    const allowed = [..." .0[]~\xa0\u0141\u4100\ud7ff\ue000\ufffd\u{10000}"].map(named);
    for (const sign of "\0\x1f/\\\x7f\x80\x9f\udfff\ud800\ufffe\uffff")
      assert.is(await peer.put(named(sign), "x"), FORBIDDEN, JSON.stringify(sign));
    for (const name of allowed) assert.is(await peer.put(name, "x"), SUCCESS, name);
    assert.equal(await peer.list(), allowed.map((name) => `${name} 1`).sort());
  },

  async "a log is one file: listed, fetched while it grows, and deleted"(peer, run) {
    await run(logLines("log.csv", "a", 1000, 1045));
    await run(logLines("log", "a", 1000, 1001));
    assert.equal(await peer.list(), ["log 100", "log.csv 4500"]);
    const grow = () => run(logLines("log.csv", "a", 1045, 1085));
    sameBytes(await peer.get("log.csv", grow), lines(1000, 1045));
    assert.is(await peer.put("log.csv", "forged"), CONFLICT);
    sameBytes(await peer.get("log.csv"), lines(1000, 1085));
    assert.equal([await peer.remove("log.csv"), await peer.remove("log")], [SUCCESS, SUCCESS]);
    assert.equal([await peer.list(), await peer.get("log.csv")], [[], NOT_FOUND]);
    assert.is(await run(`typeof ${S}.read("log.csv\\x02")`), "undefined");
  },

  async "a file or a log that is rewritten during a GET fails it, and compaction does not"(
    peer,
    run,
  ) {
    const step =
      (...code) =>
      () =>
        run(`[${code}]`);
    await run(`[${fill("trash.bin", "t")},${fill("a.bin", "a")},${S}.erase("trash.bin")]`);
    const whole = Buffer.concat([Buffer.alloc(500, "a"), Buffer.alloc(2000, 0xff)]);
    sameBytes(await peer.get("a.bin", step(`${S}.compact()`)), whole);
    const longer = `${S}.write("a.bin","a".repeat(500),0,2600)`;
    sameBytes(await peer.get("a.bin", step(longer)), whole);
    await run(fill("a.bin", "a"));
    // Compaction puts the new file where the old one was.
    assert.is(await peer.get("a.bin", step(fill("a.bin", "b"), `${S}.compact()`)), CONFLICT);
    assert.is(await peer.get("a.bin", step(`${S}.erase("a.bin")`)), CONFLICT);
    const version = (from) => step(logLines("log.csv", "w", from, from + 35));
    await version(1000)();
    assert.is(await peer.get("log.csv", version(2000)), CONFLICT);
    assert.is(await peer.get("log.csv", version(1000), version(2000)), CONFLICT, "there and back");
    sameBytes(await peer.get("log.csv"), lines(2000, 2035));
  },

  async "a file that is filled in, or changed and changed back, during a GET is never sent torn"(
    peer,
    run,
  ) {
    const step = (code) => () => run(`[${code}]`);
    const write = (sign, at, size = 6000) =>
      `${S}.write("a.bin","${sign}".repeat(9),${at},${size})`;
    const reserve = `${S}.erase("a.bin"),${write("a", 0)}`;
    const whole = Buffer.concat([Buffer.alloc(9, "a"), Buffer.alloc(5991, 0xff)]);
    const idle = () => {};
    const fillIn = step([write("b", 100), write("b", 2500)]);

    await step(reserve)();
    assert.is(await peer.get("a.bin", idle, fillIn), CONFLICT);
    await step(reserve)();
    assert.is(await peer.get("a.bin", idle, step(write("b", 0, 7000))), CONFLICT, "longer");
    await step(reserve)();
    assert.is(await peer.get("a.bin", idle, step(write("a", 0, 5999))), CONFLICT, "shorter");
    await step(reserve)();
    sameBytes(
      await peer.get("a.bin", idle, step(write("a", 0, 7000)), step(`${S}.compact()`)),
      whole,
    );
    for (const change of [fillIn, step([write("b", 0), write("b", 2500)])]) {
      await step(reserve)();
      // A model's strings are copies, so it may still have the first version to send.
      const got = await peer.get("a.bin", idle, change, step(reserve));
      if (got !== CONFLICT) sameBytes(got, whole, "there and back");
    }
  },

  async "a table of records that end in their own CRC-32 is not sent as a mix of two"(peer, run) {
    await run(
      `(table = function (first, count) {
      ${S}.erase("a.bin");
      for (var n = 0; n < count; n++) {
        var record = new Uint8Array(32), crc = E.CRC32(record.fill(first + n).subarray(0, 28));
        record.set([crc, crc >> 8, crc >> 16, crc >> 24], 28);
        ${S}.write("a.bin", record, 32 * n, 32 * count);
      }
    }, 0)`.replace(/\s+/g, " "),
    );
    for (const count of [96, 97]) {
      await run("[table(1, 96)]");
      assert.is(await peer.get("a.bin", () => run(`[table(0, ${count})]`)), CONFLICT);
    }
  },

  async "what the board may run is not changed, but is still listed and fetched"(peer, run) {
    const names = ["Sensor", "clock.info", "setting.json"];
    for (const name of names) await run(`${S}.write("${name}","exports.a=1")`);
    for (const name of [...names, "locale"]) assert.is(await peer.put(name, "evil()"), FORBIDDEN);
    assert.equal(
      await peer.list(),
      names.map((name) => `${name} 11`),
    );
    for (const name of names) {
      assert.is(await peer.remove(name), FORBIDDEN);
      sameBytes(await peer.get(name), "exports.a=1");
    }
    assert.is(await run('require("Sensor").a'), 1);
    assert.is(await peer.get("Sensor"), FORBIDDEN, "now it is known to be code");
  },
};
