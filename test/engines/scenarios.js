// What must hold on a real runtime and on its model alike. Each program gets there by flash.sh.

import { createHash } from "node:crypto";
import fs from "node:fs";
import net from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { suite } from "uvu";
import * as assert from "uvu/assert";
import {
  checkedServer,
  connect,
  fileServices,
  FolderStore,
  passwordServer,
  ServerSession,
  srmServer,
  streamTransport,
} from "tiny-obex/node";
import * as p from "../support/packets.js";
import { mustRun, pty, ROOT, run, stopAll, until } from "../support/processes.js";
import { rejection, sameBytes, tempFolder } from "../support/rig.js";

const NAME = "café-日本😀.bin";
const counting = (length) => Buffer.from(Array.from({ length }, (_, index) => index + 200));
const md5 = (length) => createHash("md5").update(counting(length)).digest("hex");
const program = (name) => fs.readFileSync(join(ROOT, `test/engines/programs/${name}.js`), "utf8");

/** What the probes of quirks.js gave on the real runtimes. */
const QUIRKS = {
  espruino:
    '["undefined","undefined","undefined","undefined","undefined","undefined","undefined"] | 65 | [0,1] | 3 | false | ["undefined","undefined"] | throws | [["1234567890123456789012345678"],255,3] | throws | throws | throws | ["undefined",891568578] | throws | "1" | [2,3,-1,[]] | [["q.log\\u0001"],5,"ab\\n","cd",true]',
  kaluma:
    '["function","function","function","function","function","function","undefined"] | 321 | throws | 0 | true | ["Error","function"] | [0,[1,2]] | throws-2 | throws-39 | throws-17 | throws-21 | [["f"],2,2] | throws-36 | throws',
};

function tools(board, device) {
  const flash = (flags, port = device.console.port) => {
    const cwd = tempFolder();
    return mustRun(join(ROOT, "flash.sh"), ["--board", board, "--port", port, ...flags], {
      cwd,
    }).then(() => (device.started(), cwd));
  };
  return {
    device,
    flash,
    /** @param sources the program for each board */
    flashCode(sources) {
      const path = join(tempFolder(), "entry.js");
      fs.writeFileSync(path, sources[board]);
      return flash(["--entry", path]);
    },
    client: (options) =>
      connect(device.uart.port, { connectTimeout: 60_000, timeout: 60_000, ...options }),
    async raw() {
      const replies = [];
      const [host, port] = device.uart.address.split(":");
      const socket = net.connect(+port, host).on(
        "data",
        p.framer((reply) => replies.push(reply)),
      );
      return {
        socket,
        ask: (bytes) => (socket.write(bytes), until(() => replies.shift(), "a reply")),
      };
    },
  };
}

const SAY = {
  espruino: "var say = print;",
  kaluma: "var say = function () { console.log([].slice.call(arguments).join(' ')); };",
};
const withLibrary = (espruino, kaluma, rest) => ({
  espruino: `${SAY.espruino}${espruino}\n${rest}`,
  kaluma: `import * as obex from "tiny-obex/kaluma";${SAY.kaluma}${kaluma}\n${rest}`,
});

export const SCENARIOS = {
  async "flash.sh saves the old program; after a reboot, every byte value and a non-ASCII name go both ways"(
    { device, flash, flashCode, client },
    board,
  ) {
    const old = "// mine: é\r\nvar kept = 1;\n";
    await flashCode({ espruino: old, kaluma: old });
    const cwd = await flash(["--max-packet", "512"]);
    // Espruino holds it as tokens, in which 0xAC is `var`.
    const stored = board === "espruino" ? Buffer.from("\n\xackept=1;", "latin1") : Buffer.from(old);
    assert.equal(
      fs.readdirSync(cwd).map((file) => fs.readFileSync(join(cwd, file), "hex")),
      [stored.toString("hex")],
    );
    await device.reboot();
    const first = await client();
    await first.put(NAME, p.sample(3000));
    await first.put(NAME, new Blob([p.sample(2500, 2)]).stream());
    await first.put("empty<&>.txt", "");
    await first.copy(NAME, "copy.bin");
    await first.move("copy.bin", "moved.bin");
    assert.match(await first.capability(), /<Free>\d+</);
    assert.is((await rejection(first.put(".obex0", "x"))).code, 0xc3);
    await first.close();
    await device.reboot();
    const second = await client();
    assert.equal((await second.list()).map(({ name, size }) => `${name} ${size}`).sort(), [
      `${NAME} 2500`,
      "empty<&>.txt 0",
      "moved.bin 2500",
    ]);
    for (const name of [NAME, "moved.bin"]) sameBytes(await second.get(name), p.sample(2500, 2));
    await second.remove("empty<&>.txt");
    assert.is((await second.list()).length, 2);
    await second.close();
  },

  async "garbage, a half packet and a power cut in mid-PUT lose nothing"({
    device,
    flash,
    client,
    raw,
  }) {
    await flash([]);
    const { ask, socket } = await raw();
    await ask(p.connectToFolders());
    await ask(p.putPackets("a.bin", p.sample(500))[0]);
    for (const [bytes, code] of [
      ["020000", 0xc0],
      ["820007 480010 01", 0xc0],
      ["02ffff", 0xcd],
      ["900003", 0xd1],
    ])
      assert.is((await ask(p.hex(bytes)))[0], code);
    socket.write(p.hex("020100 01"));
    await sleep(100);
    await device.idle(2000);
    for (const name of ["a.bin", "new.bin"]) {
      assert.is((await ask(p.connectToFolders()))[0], 0xa0);
      assert.is((await ask(p.putPackets(name, p.sample(3000, 2))[0]))[0], 0x90);
      await device.reboot();
    }
    socket.destroy();
    const after = await client();
    assert.equal(await after.list(), [{ name: "a.bin", folder: false, size: 500 }]);
    sameBytes(await after.get("a.bin"), p.sample(500));
    await after.close();
    assert.not.match(device.printed(), /Uncaught|Error/);
  },

  async "password, checks and resuming, and SRM"({ flash, client, device }) {
    await flash(["--password", "pä", "--checked", "--srm"]);
    assert.is((await rejection(client({ password: "wrong" }))).code, 0xc1);
    const data = p.sample(5000);
    const checked = await client({
      password: { password: "pä", mutual: true },
      checked: "required",
    });
    for (const transfer of [
      (options) => checked.put("a.bin", data, options),
      async (options) => sameBytes(await checked.get("a.bin", options), data),
    ]) {
      const progress = [];
      const onProgress = (bytes) => progress.push(bytes) === 4 && device.uart.cut();
      await transfer({ onProgress });
      assert.ok(
        progress.filter((bytes) => bytes > 0 && bytes < 1100).length === 1,
        `it went on from where it was: ${progress}`,
      );
    }
    await checked.close();
    const streaming = await client({ password: "pä", checked: false });
    sameBytes(await streaming.get("a.bin"), data);
    await streaming.close();
  },

  async "the stream classes, the header codec and MD5"({ device, flashCode }) {
    await flashCode(withLibrary('var obex = require("obex-helper");', "", program("toolkit")));
    await device.prints(/stream .*\r/);
    for (const line of [
      `md5 ${md5(0)} ${md5(56)} ${md5(256)}`,
      `challenge 0010${p.toHex(counting(16))}01010302050164656d6f`,
      `headers 01000d00e965e5d83dde000000420007612f6200c3fffffffe440013${p.toHex("20240105T010203Z")}700005c8c9 490102 4294967294 1704416523000`,
      "ring true false +2+4 [CA,C8,C9,CA] 202 1",
      "grown 211 222 +0+16 [16]",
      "file 210 79 -1",
      "stream 3 00cac8c90000 -2 1 1",
    ])
      assert.match(device.printed(), line);
  },

  async "the board as a client: with SRM, with checks, with a password"({ device, flashCode }) {
    for (const [espruino, kaluma, parts] of [
      ['[require("obex-srm").srmClient()]', "[obex.srmClient()]", [srmServer()]],
      [
        '[require("obex-checked").checkedClient({ required: true })]',
        "[obex.checkedClient({ required: true })]",
        [checkedServer()],
      ],
      [
        '[require("obex-password").passwordClient("x")]',
        '[obex.passwordClient("x")]',
        [passwordServer("x")],
      ],
    ]) {
      const folder = tempFolder();
      fs.writeFileSync(join(folder, NAME), p.sample(700));
      await flashCode(
        withLibrary(
          `var obex = require("obex-client"), browse = require("obex-browse"), transport = obex.uart(Serial1, 115200), parts = ${espruino};`,
          `var browse = obex, transport = obex.uart(0, 115200), parts = ${kaluma};`,
          program("client"),
        ),
      );
      await device.reboot();
      const [host, port] = device.uart.address.split(":");
      const socket = net.connect(+port, host);
      new ServerSession(
        streamTransport(socket, { flowControlled: true }),
        fileServices(new FolderStore(folder)),
        { parts },
      );
      await sleep(100);
      device.writeConsole(Buffer.from("go()\r"));
      assert.is(
        (await device.prints(/client (.*)\r/))[1],
        `done ${p.sample(700).reduce((sum, byte) => sum + byte)}`,
      );
      sameBytes(
        fs.readFileSync(join(folder, "out", NAME)),
        Array.from({ length: 256 }, (_, index) => index),
      );
      assert.is(fs.readFileSync(join(folder, "out", "é日.txt"), "utf8"), "aé日");
      socket.destroy();
    }
  },

  async "the examples run"({ device, flash, client }, board) {
    await flash(["--entry", join(ROOT, `examples/${board}/inbox.js`)]);
    const inbox = await client();
    await inbox.put("é".repeat(200) + ".txt", p.sample(2000));
    await inbox.close();
    await device.prints(board === "espruino" ? /got é{12}\.txt 2000/ : /got é{125}\.txt 2000/);
    await flash(["--entry", join(ROOT, `examples/${board}/logger.js`)]);
    const reader = await client();
    sameBytes(await reader.get((await reader.list())[0].name), p.sample(2000));
    await reader.close();
  },

  async "a vCard with a photo is read as it streams in, and written again"({
    device,
    flashCode,
    client,
  }) {
    const rest = `obex.receive(transport, function () { return new cards.VCardReader(function (card) { say(cards.formatVCard(card)); }); });`;
    await flashCode(
      withLibrary(
        'var obex = require("obex"), cards = require("obex-vcard"), transport = obex.uart(Serial1, 115200);',
        "var cards = obex, transport = obex.uart(0, 115200);",
        rest,
      ),
    );
    const inbox = await client();
    const text = `\ufeffBEGIN:VCARD\r\nVERSION:2.1\r\nFN;CHARSET=Windows-1252;QUOTED-PRINTABLE:Caf=E9 =\r\n=80\\;\r\nPHOTO;BASE64:${"A".repeat(4000)}\r\nBB\r\n\r\nTEL;CELL:123\r\nEMAIL:日@example.org\r\nEND:VCARD`;
    await inbox.put("a.vcf", text);
    await inbox.put("b.vcf", Buffer.from("\ufeffbegin:vcard\nn:é;b\nend:vcard\n", "utf16le"));
    assert.is((await rejection(inbox.put("c.vcf", "no card"))).code, 0xcf);
    await inbox.close();
    await device.prints(/FN:Café €\\;\s+TEL;TYPE=cell:123\s+EMAIL:日@example.org[^]*FN:b é/);
  },

  async "SRM into RAM"({ flashCode, raw }) {
    const rest =
      "obex.inbox(transport, { store: new MemoryStore(3000), maxPacket: 255, parts: [srm.srmServer()] });";
    await flashCode(
      withLibrary(
        'var obex = require("obex"), srm = require("obex-srm"), MemoryStore = require("obex-ram").MemoryStore, transport = obex.uart(Serial1, 115200);',
        "var srm = obex, MemoryStore = obex.MemoryStore, transport = obex.uart(0, 115200);",
        rest,
      ),
    );
    const { ask, socket } = await raw();
    assert.is(
      p.toHex(await ask(p.packet(0x02, p.name("a"), p.length(600), p.hex("9701")))),
      "9000059701",
    );
    const piece = p.packet(0x02, p.body(p.sample(200)));
    assert.is(p.toHex(await ask(Buffer.concat([piece, piece, piece, p.packet(0x82)]))), "a00003");
    assert.is((await ask(p.packet(0x02, p.name("b"), p.length(2500))))[0], 0xe0);
    socket.destroy();
  },

  async "the runtime's quirks are the ones that were recorded"({ device, flashCode }, board) {
    const source = `${SAY[board]}var onEspruino = ${board === "espruino"};${program("quirks")}`;
    await flashCode({ [board]: source });
    assert.is((await device.prints(/quirks (.*) end/))[1], QUIRKS[board]);
  },
};

/** These need more than Node and the models, so `npm test` leaves them out. */
const WITH_PEERS = {
  async "a backup that is not UTF-8 goes back byte for byte"({ flash }, board) {
    const old = Buffer.from('// 20 \xb0C\r\nvar kept = "\xb0";\r', "latin1");
    const stored = board === "espruino" ? Buffer.from('\n\xackept="\xb0";', "latin1") : old;
    const [first, other] = ["first.js", "other.js"].map((name) => join(tempFolder(), name));
    fs.writeFileSync(first, old);
    fs.writeFileSync(other, "var other;");
    for (let path = first, round = 0; round < 2; round++) {
      await flash(["--entry", path]);
      const folder = await flash(["--entry", other]);
      path = join(folder, fs.readdirSync(folder)[0]);
      sameBytes(fs.readFileSync(path), stored, board);
    }
  },

  async "flash.sh and obexftp through ptys"({ device, flash }) {
    const console = await pty(`TCP:${device.console.address}`);
    await flash([], console.path);
    await device.reboot();
    // obexftp must get each reply in one read, and these runtimes write a byte at a time.
    const { path, socat } = await pty();
    const [host, port] = device.uart.address.split(":");
    socat.stdout.pipe(net.connect(+port, host)).on(
      "data",
      p.framer((reply) => socat.stdin.write(reply)),
    );
    const [from, to] = [tempFolder(), tempFolder()];
    fs.writeFileSync(join(from, "data.bin"), p.sample(9000));
    const put = await run("obexftp", ["-t", path, "-p", "data.bin"], { cwd: from });
    const got = await run("obexftp", ["-t", path, "-g", "data.bin"], { cwd: to });
    assert.equal(fs.readdirSync(to), ["data.bin"], put.err + got.err);
    sameBytes(fs.readFileSync(join(to, "data.bin")), p.sample(9000));
    process.stdout.write(
      `\n${(put.err + got.err).replace(/[\\|/-]?[\b]/g, "")}9000 bytes came back identical\n`,
    );
  },
};

export function runScenarios(targets, { withPeers, scenarios = SCENARIOS, skipped = [] } = {}) {
  for (const { title, board, missing, open } of targets) {
    const test = suite(title);
    if (missing.length) console.log(`Skipping ${title}: set ${missing.join(" and ")}`);
    for (const [name, scenario] of Object.entries({ ...scenarios, ...(withPeers && WITH_PEERS) })) {
      if (!`${title} ${name}`.match(process.env.SCENARIO ?? "")) continue;
      (missing.length || skipped.includes(name) ? test.skip : test)(name, async () => {
        const device = await open();
        try {
          await scenario({ ...tools(board, device), title }, board);
        } catch (error) {
          error.message += `\nThe board printed: ${JSON.stringify(device.printed().slice(-400))}`;
          throw error;
        } finally {
          await device.stop();
          stopAll();
        }
      });
    }
    test.run();
  }
}
