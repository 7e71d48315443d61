// A program means the same with the library optimised as with it left alone.

import fs from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { withLibrary } from "../../dist/lib/bundler/library/index.js";
import * as p from "../support/packets.js";
import { BOARDS, demoText, inSweeps, recording, rig, sameBytes } from "../support/rig.js";

const RECORDINGS = fs
  .readdirSync("test/wire")
  .filter((file) => file.endsWith(".json") && !file.includes("vectors"))
  .map((file) => recording(file.slice(0, -5)));
const FILES = Object.fromEntries(
  ["demo", "m", "note"].map((name) => [`${name}.txt`, demoText(600)]),
);

const header = (board) =>
  `var obex = require("tiny-obex/${board}"), log = function (text) { console.log(text); };`;
const PORT = { espruino: "obex.uart(Serial1, 115200)", kaluma: "obex.uart(0, 115200)" };

async function build(board, code, optimised) {
  const { library, program } = await withLibrary(header(board) + code, board, optimised);
  return library + program;
}

async function boot(board, code, options) {
  const printed = [];
  const onPrint = (text) => printed.push(text.trim());
  return { printed, ...(await rig(board, { code, storage: 200_000, onPrint, ...options })) };
}

/** Everything that a peer, the program and the flash can tell of a conversation. */
async function replay(name, code, packets) {
  const { board, time, printed } = await boot(name, code, { files: FILES });
  const sent = [];
  board.uart.onData = (bytes) => sent.push(p.toHex(bytes));
  for (const packet of packets) {
    board.uart.write(packet);
    time.advance(100);
  }
  time.advance(70_000);
  const files = [...board.files()].map(([path, content]) => [path, content && p.toHex(content)]);
  return { sent: sent.join(""), files, printed, errors: board.errors };
}

const PROGRAMS = {
  "files with checks and SRM": [
    "requests",
    (port) =>
      `obex.files(${port}, { parts: [obex.checkedServer(), obex.srmServer()], onReceived: log });`,
  ],
  "a client that connects, puts and gets": [
    "replies",
    (port) => `var client = new obex.ClientSession(${port}, { parts: [obex.srmClient()] });
      function then(next) { return function (error) { log(error ? error.message : "done"); next(); }; }
      function sink() { return { write: function (body) { log(body.end - body.start); body.drain(); } }; }
      function get() { client.get({ name: "a" }, sink, then(function () {})); }
      function put() { client.put({ name: "a" }, obex.streamOfText("${"x".repeat(600)}"), then(get)); }
      setTimeout(function () { client.connect({}, then(put)); }, 0);`,
  ],
  "an inbox": ["requests", (port) => `obex.inbox(${port}, log);`],
};

for (const board of BOARDS) {
  for (const [title, [side, program]] of Object.entries(PROGRAMS)) {
    const always = board === "espruino" && title === "an inbox";
    (always ? test : inSweeps(test))(
      `${board}, ${title}: every recording gives the same bytes`,
      async () => {
        const code = program(PORT[board]);
        const [small, plain] = [await build(board, code), await build(board, code, false)];
        assert.ok(small.length < plain.length / 3);
        const answers = new Set();
        for (const conversation of RECORDINGS) {
          const expected = await replay(board, plain, conversation[side]);
          assert.equal(await replay(board, small, conversation[side]), expected);
          assert.equal(expected.errors, []);
          answers.add(JSON.stringify(expected));
        }
        assert.ok(answers.size > 12, "the recordings were told apart");
      },
    );
  }
}

inSweeps(test)(
  "two sessions keep apart; options that come from outside count; a kept session can be closed",
  async () => {
    const code = `var sessions = [Serial1, Bluetooth].map(function (serial, index) {
      var options = JSON.parse(require("Storage").read("options.json"))[index];
      return obex.inbox(index ? obex.ble() : obex.uart(serial, 115200), options);
    });
    var count = 0, counter = { get value() { return ++count; } };
    var first = counter.value, second = counter.value;`;
    const files = { "options.json": '[{ "maxSize": 600 }, { "readOnly": true }]' };
    const { board, raw, time } = await boot("espruino", await build("espruino", code), { files });
    const [start, end] = p.putPackets("a.txt", p.sample(400), { size: 255 });
    const overBle = [];
    board.connectBle();
    board.ble.onData = (bytes) => overBle.push(p.toHex(bytes));
    raw.expect(start, 0x90);
    board.ble.write(start);
    time.advance(100);
    raw.expect(end, 0xa0);
    sameBytes(board.files().get("a.txt"), p.sample(400));
    assert.equal([overBle, raw.put("b.txt", p.sample(601))], [["c30003"], 0xcd]);
    assert.is(board.evaluate("second - first"), 1);
    board.evaluate("sessions[0].close()");
    assert.is(raw.ask(p.connect()), undefined);
  },
);

for (const [what, more] of [
  ["a list of parts that is written out in the call", ""],
  ["a property that is named like the library's variable", "log({}.obex);"],
]) {
  test(`${what} exposes nothing`, async () => {
    const code = `obex.inbox(${PORT.espruino}, { parts: [obex.srmServer()] }); ${more}`;
    assert.not.match(await build("espruino", code), /getHeader|readByte|onReceived/);
  });
}

/** Whether the mailbox's `send` is in the build. */
const keepsSend = async (code) => (await build("kaluma", code)).includes("A message needs a text");

inSweeps(test)("a callback is handed only the arguments that it can see", async () => {
  const canSend = (callback) =>
    keepsSend(`obex.watchMessages(obex.classic(${PORT.kaluma}), ${callback});`);
  assert.is(await canSend("function (message) { log(message.text); }"), false);
  for (const callback of [
    "function (message, box) { log(box); }",
    "function (message) { log(arguments[1]); }",
    "(...all) => log(all[1])",
  ])
    assert.is(await canSend(callback), true, callback);
});

inSweeps(test)("of a value that is only asked for members by name, the others go", async () => {
  const canSend = (use) =>
    keepsSend(`obex.openMailbox(${PORT.kaluma}, function (error, box) { ${use} });`);
  assert.is(await canSend("var held = box; if (held) held.close();"), false);
  for (const use of [
    'box.send("1", "a", log)',
    "log(box)",
    "box[log.name]()",
    "box.close = log",
    "box.mine = 1",
    "box = box || {}; box.close()",
    'eval("box")',
  ])
    assert.is(await canSend(use), true, use);
});

test("a program that does not use the library gets none of it, and is left as it is", async () => {
  const program = '// require("obex")\nvar require2 = "obex";\nfunction onInit() {}';
  assert.equal(await withLibrary(program, "espruino"), { library: "", program });
});

test("on Kaluma, a library that is handed on has the exports that the program names", async () => {
  const code = `function kinds(all) { return [typeof all.uart, typeof all["in" + "box"]]; }
    log(kinds(obex).join() + Object.keys(obex).sort());
    try { obex["selif".split("").reverse().join("")]; } catch (error) { log(error.message); }`;
  const { printed } = await boot("kaluma", await build("kaluma", code, false));
  assert.equal(printed, [
    "function,functioninbox,uart",
    "files is not in this build: name it in the program",
  ]);
});

test.run();
