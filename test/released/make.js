// Has a built checkout of the release write its fixtures: node test/released/make.js CHECKOUT COMMIT

import fs from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { rollup } from "rollup";
import { minify } from "terser";
import * as p from "../support/packets.js";
import { joined, rawClientOn, rawServer, tempFolder } from "../support/rig.js";
import { converse, startServer, withFixedNonces } from "./conversation.js";
import { fixturePath } from "./fixtures.js";
import { linkedForKaluma, ON_KALUMA_CARD } from "./linked.js";
import { commandsOf, declarationsOf } from "./surface.js";

const root = resolve(process.argv[2]);
const release = process.argv[3];
const write = (name, content) => fs.writeFileSync(fixturePath(name, release), content);
const load = (path) => import(pathToFileURL(join(root, path)));
const obex = await load("dist/lib/host/node/index.js");
const { simulate, VirtualTime } = await load("dist/lib/sim/index.js");

/** JSON with one line for each item of each list. */
function save(name, lists) {
  const parts = Object.entries(lists).map(
    ([key, list]) => `"${key}": [\n${list.map((item) => JSON.stringify(item)).join(",\n")}\n]`,
  );
  write(`${name}.json`, `{\n${parts.join(",\n")}\n}\n`);
}

async function boardWith(name, options) {
  const time = new VirtualTime();
  const board = await simulate(name, { time, storage: 400_000, ...options });
  return { board, raw: rawClientOn(board.uart, time) };
}

/** Expressions for what Espruino's modules hand out, by the export whose result each is. */
const OBJECTS = {
  obex: { uart: "(Serial1)", storage: "()", inbox: "(link)", inboxService: "(store)" },
  "obex-classic": { classic: "(link)" },
  "obex-client": { ClientSession: "(link)", streamOfText: '("a")' },
  "obex-helper": {
    AutoCloseInputStream: "({}, 0, 0)",
    HeaderSet: "()",
    InputStream: "()",
    InputStreamBuffer: "(null, 8)",
    PrivateInputStream: "({}, 8)",
    ObexHelper: "",
    ResponseCodes: "",
    Faults: "",
  },
  "obex-ram": { MemoryStore: "(100)" },
  "obex-sd": { sdCard: "()" },
  "obex-vcard": { VCardReader: "(print)" },
};

async function makeNames() {
  const declared = declarationsOf(root);
  const exports = new Map();
  for (const [entry, names] of Object.entries(declared)) {
    for (const [name, { value, has, needs }] of Object.entries(names)) {
      const item = { name, value, has: has.join(" "), needs: needs.join(" ") };
      const key = JSON.stringify(item);
      exports.set(key, { from: [...(exports.get(key)?.from ?? []), entry], ...item });
    }
  }
  const objects = [];
  for (const [module, calls] of Object.entries(OBJECTS)) {
    for (const [name, call] of Object.entries(calls)) {
      const isClass = call && /^[A-Z]/.test(name);
      const expression = `${isClass ? "new " : ""}module.${name}${call}`;
      const { board } = await boardWith("espruino", {
        sdCard: 100_000,
        code: `var module = require("${module}"), store = require("obex").storage();
          var link = require("obex").uart(Serial1), object = ${expression};`,
      });
      const members = declared[module][name].has
        .map((path) => /^(?:new)?(?:\(\))?\.(\w+)$/.exec(path)?.[1])
        .filter((member) => member && board.evaluate(`object.${member} !== undefined`));
      objects.push({ module, expression, members: members.join(" ") });
    }
  }
  const commands = Object.entries(await commandsOf(root)).map(([name, { has, needs }]) => ({
    name,
    has: has.join(" "),
    needs: needs.join(" "),
  }));
  const firmware = fs.readdirSync(join(root, "dist/firmware"));
  save("names", { exports: [...exports.values()], objects, commands, firmware });
}

async function makeWire() {
  const time = new VirtualTime();
  const { client, server, requests, replies } = joined(time);
  withFixedNonces(() => (startServer(obex, server), converse(obex, client, time)));
  save("conversation", { requests: requests.map(p.toHex), replies: replies.map(p.toHex) });

  const { buildFirmware } = await load("dist/lib/bundler/firmware.js");
  const parts = { checked: true, srm: true, password: true, card: true };
  write("espruino-uart.txt", await buildFirmware("espruino", "uart", parts));
  write("espruino-ble.txt", await buildFirmware("espruino", "ble", { browse: true }));
  write("kaluma-uart.txt", await buildFirmware("kaluma", "uart"));
  for (const name of ["obex-client", "obex-browse", "obex-checked", "obex-password"])
    write(`${name}.txt`, fs.readFileSync(join(root, `dist/espruino/${name}.js`)));

  const bundle = await rollup({ input: join(root, "dist/lib/host/client/index.js") });
  const { output } = await bundle.generate({ format: "iife", name: "released" });
  write("client.txt", (await minify(output[0].code)).code);
}

const library = (store) =>
  `var obex = require("obex"); require("obex-files").files(obex.uart(Serial1), { store: ${store} });`;
const withoutCode = (files) => [...files].filter(([name]) => !/^(\.bootcde|obex)/.test(name));
const inStorage = (board) =>
  withoutCode(board.storage.files).map(([name, bytes]) => [
    Buffer.from(name, "latin1").toString(),
    bytes,
  ]);
const ON_BOARDS = {
  "Storage, in place": ["espruino", {}, inStorage],
  "Storage, staged": ["espruino", { code: library("obex.storage()") }, inStorage],
  "SD card": [
    "espruino",
    { code: library('require("obex-sd").sdCard()'), sdCard: 200_000 },
    (board) => [...board.sdCard.contents()],
  ],
  littlefs: ["kaluma", {}, (board) => [...board.fs.items]],
  "Kaluma's SD card": [
    "kaluma",
    { code: await linkedForKaluma(ON_KALUMA_CARD, root), sdCard: 200_000 },
    (board) => [...board.sdCard.contents()].filter(([, bytes]) => bytes),
  ],
};
const OLD = "old ".repeat(10);
const NEW = Array.from({ length: 150 }, (_, index) => index).join(" ");
/** Each replaces the first content with the second, which has a Length or not. */
const WRITES = [undefined, OLD, ""].flatMap((old) => [
  [old, NEW, NEW.length],
  [old, NEW, null],
  [old, "", 0],
]);
/** Some of these are names that a runtime may run. */
const AT_REST = ["a.txt", "README", "locale", "setting.json", "clock.info", "x".repeat(28)];

async function makeStores() {
  const contents = [];
  const states = new Map();
  const indexOf = (bytes) => {
    const text = Buffer.from(bytes).toString("latin1");
    return contents.includes(text) ? contents.indexOf(text) : contents.push(text) - 1;
  };
  const snapshot = (files) =>
    Object.fromEntries(files.map(([name, bytes]) => [name, indexOf(bytes)]).sort());
  /** `raw` talks to the release after it has opened what is `stored`. */
  const keep = (store, stored, raw) => {
    raw.reset();
    const names = raw.browse().list();
    const shown = snapshot(names.map((name) => [name, raw.get(name)]));
    states.set(JSON.stringify([store, stored]), { store, stored, shown });
  };
  const fill = (raw, store) => {
    for (const name of AT_REST) raw.browse().put(name, name);
    raw.put("empty", "");
    raw.put("bytes.bin", p.sample(256));
    if (store !== "SD card") raw.put("é.txt", "é");
    if (store === "Kaluma's SD card") for (const name of ["a:b?.", "5%"]) raw.put(name, name);
  };

  for (const [store, [name, options, rawFiles]] of Object.entries(ON_BOARDS)) {
    const full = await boardWith(name, options);
    fill(full.raw, store);
    keep(store, snapshot(rawFiles(full.board)), full.raw);
    for (const [old, content, declared] of WRITES) {
      for (let write = 0, failed = true; failed; write++) {
        for (let second = 0, again = true; again; second++) {
          const { board, raw } = await boardWith(name, options);
          raw.browse().put("b", OLD);
          if (old !== undefined) raw.put("a", old);
          board.losePowerAt(write);
          raw.put("a", content, { size: 300, declared });
          failed = !board.powered;
          const cuts = [snapshot(rawFiles(board))];
          board.losePowerAt(second);
          board.boot();
          again = !board.powered;
          cuts.push(snapshot(rawFiles(board)));
          board.losePowerAt(Infinity);
          board.boot();
          for (const stored of cuts) keep(store, stored, raw);
        }
      }
    }
  }

  const serve = (folder) =>
    rawServer(
      (link) => new obex.ServerSession(link, obex.fileServices(new obex.FolderStore(folder))),
    ).raw;
  const folder = tempFolder();
  const raw = serve(folder);
  const steps = [];
  // A staged file's name has the id of its process. This one is above any system's limit.
  const look = () =>
    steps.push(
      fs
        .readdirSync(folder)
        .map((file) => [file.replace(process.pid, 99999999), fs.readFileSync(join(folder, file))]),
    );
  const calls = { writeSync: fs.writeSync, renameSync: fs.renameSync };
  for (const [call, real] of Object.entries(calls))
    fs[call] = (...values) => (look(), real(...values));
  for (const content of [OLD, NEW]) raw.browse().put("a", content, { size: 300 });
  Object.assign(fs, calls);
  fill(raw);
  look();
  for (const files of steps) {
    const copy = tempFolder();
    for (const [name, bytes] of files) fs.writeFileSync(join(copy, name), bytes);
    keep("folder", snapshot(files), serve(copy));
  }
  save("stores", { contents, states: [...states.values()] });
}

async function makeKeys() {
  const { boardRig } = await load("test/bluetooth/rig.js");
  const { board, newPhone } = await boardRig("kaluma");
  const phones = [];
  for (const address of ["5C:F3:70:0A:B1:02", "02:00:00:00:00:01"]) {
    const phone = newPhone({ address });
    await phone.share("a", "1");
    phones.push({ address, key: p.toHex(phone.key) });
  }
  save("keys", { phones, lines: String(Buffer.from(board.files().get(".obex-keys"))).split("\n") });
}

fs.mkdirSync(fixturePath("", release), { recursive: true });
for (const make of [makeNames, makeWire, makeStores, makeKeys]) await make();
