// Whole jobs on a Puck.js's own firmware, from the first byte to the last reply, in three ways: by
// OBEX, through Espruino's console, and by Espruino's own packets, which it handles in C.
//
// A script is what Storage holds at first, what to send `before`, `counted` and `after`, and a `check`
// of the board and of the replies to what was counted.

import * as p from "../support/packets.js";
import { BAUD, makers, onPuck, readyMade } from "./espruino.js";
import { row } from "./report.js";

const NAME = "measurements.csv";
const OTHERS = Array.from({ length: 12 }, (_, at) => `log-2031-${101 + at}.csv`);
const OTHER_SIZE = 200;
/** The UART firmware's packets. The other two ways get pieces of the same size. */
const PACKET = 2048;

const latin1 = (bytes) => Buffer.from(bytes).toString("latin1");

function expect(condition) {
  if (!condition) throw new Error("The benchmark's data did not arrive");
}

const isStored = (data) => async (chip) =>
  expect(
    (await chip.evaluate(`E.CRC32(require("Storage").read("${NAME}"))>>>0`)) ===
      p.crc32(data).readUInt32BE(),
  );

const namesAll = (text) => expect(OTHERS.every((name) => text.includes(name)));

const piecesOf = (data, size = PACKET) =>
  Array.from({ length: Math.ceil(data.length / size) }, (_, at) => ({
    at: at * size,
    piece: data.subarray(at * size, (at + 1) * size),
  }));

/** With the Connection ID in each packet, as the library's client and phones send it. */
function obex(files) {
  const ID = p.connectionId(1);
  const script = (counted, check) => ({
    files,
    before: [p.connectToFolders(PACKET)],
    counted,
    check,
  });
  function fetch(header, packets, check) {
    const more = Array(packets - 1).fill(p.packet(0x83, ID));
    return script([p.packet(0x83, ID, header), ...more], (_, replies) => {
      expect(replies.at(-1)[0] === 0xa0);
      check(p.bodyOf(replies));
    });
  }
  return {
    list: () => fetch(p.LISTING, 1, (xml) => namesAll(String(xml))),
    // Headers first, so that a refusal wastes no body.
    put: (data) =>
      script(
        [
          p.packet(0x02, ID, p.name(NAME), p.length(data.length)),
          ...piecesOf(data, PACKET - 11).map(({ at, piece }) =>
            at + piece.length < data.length
              ? p.packet(0x02, ID, p.body(piece))
              : p.packet(0x82, ID, p.endOfBody(piece)),
          ),
        ],
        isStored(data),
      ),
    get: (data) =>
      fetch(p.name(NAME), Math.ceil((data.length + 5) / (PACKET - 6)), (body) =>
        expect(body.equals(data)),
      ),
  };
}

const SET_UP = `E.setConsole("Bluetooth",{force:true});for(var t=getTime()+.1;getTime()<t;);Serial1.setup(${BAUD},{tx:D28,rx:D29});`;
const program = (code) => new Map([[".bootcde", SET_UP + code]]);

const atConsole = (counted, check) => ({
  files: program("Serial1.setConsole(true);"),
  before: [Buffer.from("\n")],
  counted,
  after: [Buffer.from("Bluetooth.setConsole()\n")],
  check,
});

const NAMES_AND_SIZES = 'require("Storage").list().map(n=>[n,require("Storage").read(n).length])';
const statement = (code) => Buffer.from(`\x10${code}\n`);

/** As the Web IDE and the `espruino` command do it: statements, and base64. */
const CONSOLE = {
  list: () =>
    atConsole([statement(`print(JSON.stringify(${NAMES_AND_SIZES}))`)], (_, [text]) =>
      namesAll(latin1(text)),
    ),
  put: (data) =>
    atConsole(
      piecesOf(data).map(({ at, piece }) =>
        statement(
          `require("Storage").write("${NAME}",atob("${piece.toString("base64")}"),${at},${data.length})`,
        ),
      ),
      isStored(data),
    ),
  get: (data) =>
    atConsole(
      piecesOf(data).map(({ at }) =>
        statement(`print(btoa(require("Storage").read("${NAME}",${at},${PACKET})))`),
      ),
      (_, lines) =>
        expect(
          Buffer.concat(lines.map((line) => Buffer.from(latin1(line), "base64"))).equals(data),
        ),
    ),
};

const [EVALUATE, SEND_FILE, DATA] = [0x2000, 0x6000, 0x8000];
export const RECEIVE_FILE = 0xa000;

/** DLE, SOH, three bits of type and 13 of length. */
export const framed = (type, content) =>
  Buffer.concat([
    Buffer.of(0x10, 1, (type | content.length) >> 8, content.length & 0xff),
    Buffer.from(content),
  ]);

export function unframed(bytes) {
  const pieces = [];
  for (let at = bytes.indexOf("\x10\x01"); at >= 0 && bytes[at] === 0x10;) {
    const end = at + 4 + (bytes.readUInt16BE(at + 2) & 0x1fff);
    pieces.push(bytes.subarray(at + 4, (at = end)));
  }
  return Buffer.concat(pieces);
}

const PACKETS = {
  list: () =>
    atConsole([framed(EVALUATE, NAMES_AND_SIZES)], (_, [reply]) => namesAll(latin1(reply))),
  put: (data) =>
    atConsole(
      [
        framed(SEND_FILE, JSON.stringify({ fn: NAME, s: data.length })),
        ...piecesOf(data).map(({ piece }) => framed(DATA, piece)),
      ],
      isStored(data),
    ),
  get: (data) =>
    atConsole([framed(RECEIVE_FILE, JSON.stringify({ fn: NAME }))], (_, [reply]) =>
      expect(unframed(reply).equals(data)),
    ),
};

/** A handler that only calls Storage.write. */
const onlyStoring = (data) => ({
  files: program(
    `(function(){var s=require("Storage"),at=0;Serial1.on("data",function(d){s.write("${NAME}",d,at,${data.length});at+=d.length})})()`,
  ),
  counted: [data],
  check: isStored(data),
});

/** kB of Thumb code. @param stored the content of the file, if it is to be there at first */
function workOf({ files, before = [], counted, after = [], check }, stored) {
  const storage = new Map([
    ...files,
    ...OTHERS.map((name, seed) => [name, latin1(p.sample(OTHER_SIZE, seed))]),
    ...(stored ? [[NAME, latin1(stored)]] : []),
  ]);
  return onPuck(storage, async (chip) => {
    async function send(packets) {
      const replies = [];
      for (const packet of packets) {
        replies.push(await chip.exchange("uart", packet));
        // Timers run as often as they would on the line.
        await chip.wait(((packet.length + replies.at(-1).length) * 10_000) / BAUD);
      }
      return replies;
    }
    await send(before);
    await chip.countWork();
    const replies = await send(counted);
    const work = await chip.workDone();
    await send(after);
    await check(chip, replies);
    return work / 1000;
  });
}

// Espruino's packet download puts a carriage return before each line feed, so the files have none.
const [SMALL, LARGE] = [100, 8000].map((size) =>
  p.sample(size).map((byte) => (byte === 10 ? 0 : byte)),
);

const JOBS = [
  ["each entry of a listing of 12", "list", undefined, { must: 3000, aim: 500 }],
  ["a PUT of 100 bytes", "put", SMALL, { must: 12_000, aim: 2500 }],
  ["a GET of 100 bytes", "get", SMALL, { must: 8000, aim: 2000 }],
  ["a PUT of 8,000 bytes", "put", LARGE, { must: 35_000, aim: 20_000 }],
  ["a GET of 8,000 bytes", "get", LARGE, { must: 24_000, aim: 8000 }],
];

const shown = (work) => Math.round(work).toLocaleString("en");

const MAKERS = `require("obex-files").files(require("obex").uart(Serial1,${BAUD}),{maxPacket:${PACKET}});`;

export async function benchJobs() {
  const [firmware, own] = [await readyMade(), await makers(MAKERS)];
  for (const [title, verb, data, budget] of JOBS) {
    const measure = async (way) =>
      (await workOf(way[verb](data), verb === "get" && data)) / (data ? 1 : OTHERS.length);
    const others = [
      `a maker's program ${shown(await measure(obex(own)))}`,
      `the console ${shown(await measure(CONSOLE))}`,
      `Espruino's packets ${shown(await measure(PACKETS))}`,
    ];
    if (verb === "put" && data === LARGE)
      others.push(`a handler that only stores ${shown(await workOf(onlyStoring(data)))}`);
    row(title, await measure(obex(firmware)), " kB", { ...budget, beside: others.join(", ") });
  }
}
