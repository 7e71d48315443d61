// The Bluetooth host on the real runtimes, with the strict controller and the scripted phone.

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { suite } from "uvu";
import * as assert from "uvu/assert";
import { loadProgram } from "../../dist/lib/bundler/program.js";
import { fileOnPico, heapOfPico, picoRig } from "../bluetooth/onPico.js";
import { Phone } from "../bluetooth/Phone.js";
import { answerSearch, LINUX_RECORDS, receiveObject } from "../bluetooth/receiver.js";
import { StrictController } from "../bluetooth/StrictController.js";
import { EXAMPLES } from "../phone/examples.js";
import { withHandset } from "../phone/rig.js";
import * as p from "../support/packets.js";
import { pty, ROOT, start, until } from "../support/processes.js";
import { sameBytes, tempFolder } from "../support/rig.js";
import { Pico } from "./Pico.js";

const read = (path) => fs.readFileSync(join(ROOT, path), "utf8");

function onRuntime(title, variables, define) {
  const missing = variables.filter((name) => !process.env[name]);
  if (missing.length)
    return console.log(`Skipping Bluetooth on ${title}: set ${missing.join(" and ")}`);
  const test = suite(`Bluetooth on ${title}`);
  define(test);
  test.run();
}

onRuntime("real Kaluma", ["KALUMA_IMAGE", "RP2040_BOOTROM"], (test) => {
  test("the firmware takes 100 kB, keeps its keys across a restart, and leaks nothing", async () => {
    const { pico, phone, controller } = picoRig(read("dist/firmware/kaluma-classic.js"));
    const data = p.sample(100_000);
    const bare = heapOfPico(new Pico("0"));
    const idle = heapOfPico(pico);
    const port = await phone.connect();
    const begin = pico.millis;
    assert.is(await port.put("a.bin", data), 0xa0);
    const rate = Math.round(data.length / (pico.millis - begin));
    const connected = heapOfPico(pico);
    // The event loop has never read the FIFO, so the driver's race could not happen.
    assert.equal([pico.uart.loopReads, pico.uart.falseBytes, pico.uart.overruns], [0, 0, 0]);
    await phone.hangUp();
    console.log(
      `${rate} kB/s with real flash times; heap: ${bare} B with no program, ${idle} B idle, ${connected} B connected`,
    );

    pico.powerOn();
    controller.restart();
    pico.run(5000, () => controller.inquire());
    const heaps = [];
    for (let round = 0; round < 2; round++) {
      for (let visit = 0; visit < 3; visit++)
        assert.is(await phone.share(`${round}-${visit}`, "x"), 0xa0);
      heaps.push(heapOfPico(pico));
    }
    assert.ok(heaps[1] <= heaps[0], `the heap grew: ${heaps}`);
    assert.equal([phone.pairings, controller.violations], [1, []]);
    sameBytes(fileOnPico(pico, "/a.bin"), data);
  });

  for (const [name, check] of Object.entries(EXAMPLES)) {
    test(`the example ${name}`, async () => {
      const { program } = await loadProgram("kaluma", join(ROOT, `examples/kaluma/${name}.js`));
      const world = withHandset(picoRig(program));
      const { pico } = world;
      const heard = [];
      pico.onConsole = (bytes) => heard.push(...bytes);
      // Kaluma's console sends each half of an emoji by itself, in three bytes.
      const halves = (text) =>
        text.replace(/\xed[\xa0-\xbf][^]/g, (half) =>
          String.fromCharCode(
            0xd000 | ((half.charCodeAt(1) & 63) << 6) | (half.charCodeAt(2) & 63),
          ),
        );
      const printed = () =>
        halves(Buffer.from(heard).toString("latin1")).replace(/[\x80-\xff]+/g, (run) =>
          Buffer.from(run, "latin1").toString(),
        );
      await check({ ...world, printed, wait: (done) => pico.run(10_000, done) });
      console.log(`${name}: ${program.length} B of program, ${heapOfPico(pico)} B of heap`);
    });
  }
});

/** Runs a program from Storage, with its modules, and a controller on Serial1. */
async function espruinoRig(program, modules) {
  const cwd = tempFolder();
  const { path, socat } = await pty();
  const write = (packet) => socat.stdin.write(packet);
  const controller = new StrictController({ write, after: (ms, action) => setTimeout(action, ms) });
  socat.stdout.on("data", (chunk) => controller.receive(chunk));
  const files = {
    ...Object.fromEntries(modules.map((name) => [name, read(`dist/espruino/${name}.js`)])),
    // On Linux a serial port needs a path, and there is no thermometer.
    ".boot0": `Serial1.setup(115200,{path:"${path}"});E.getTemperature=function(){return 21.5}`,
    ".bootcde": program,
  };
  const copies = Object.entries(files).map(([name, text], index) => {
    fs.writeFileSync(join(cwd, `file${index}`), text);
    return `var f=E.openFile("file${index}","r");for(var n=0,s;s=f.read(512);n+=s.length)require("Storage").write("${name}",s,n,${Buffer.byteLength(text)});f.close();`;
  });
  await start(process.env.ESPRUINO_BIN, ["-e", copies.join("")], { cwd }).ended;
  const phone = new Phone(controller, (done) => until(done, "Espruino", 30_000), {
    address: "00:1A:7D:DA:71:13",
  });
  controller.inRange = [phone];
  // The Linux build's two threads share their input queue without a lock, so they get one core.
  const espruino = start("taskset", ["-c", "0", process.env.ESPRUINO_BIN], {
    cwd,
    encoding: "latin1",
  });
  const stop = () => [espruino, socat].forEach((child) => child.kill("SIGKILL"));
  return { espruino, phone, controller, stop };
}

/** The module as a bare transport, which sends back what it gets. */
const BARE_TRANSPORT = `
  var host = require("obex-classic").classic({
    after: function (ms, callback) { setTimeout(callback, ms); },
    listen: function (onData) { Serial1.on("data", onData); },
    write: function (bytes, length) { Serial1.write(bytes.subarray(0, length)); },
  });
  host.listen(function (chunk) { host.write(chunk, chunk.length); }, function () {});
  host.discoverable(60000);`;

function espruinoVars() {
  const code = 'print("total", process.memory().total)';
  const output = execFileSync(process.env.ESPRUINO_BIN, ["-e", code], { cwd: tempFolder() });
  return +/total (\d+)/.exec(output)[1];
}

onRuntime("real Espruino", ["ESPRUINO_BIN"], (test) => {
  test("the module alone pairs, and carries bytes both ways", async () => {
    const { espruino, phone, controller, stop } = await espruinoRig(BARE_TRANSPORT, [
      "obex-classic",
    ]);
    try {
      await until(
        () => controller.inquire(),
        () => `a discoverable board: ${espruino.out}`,
        30_000,
      );
      for (const fragment of [1021, 100]) {
        controller.fragment = fragment;
        const packet = p.packet(0x02, p.sample(1000, fragment));
        sameBytes(await (await phone.connect()).ask(packet), packet);
        await phone.hangUp();
      }
      assert.equal([phone.pairings, controller.violations], [1, []]);
    } finally {
      stop();
    }
  });

  if (espruinoVars() < 4000) {
    return console.log(
      "Skipping the Bluetooth examples on real Espruino: they need a build with 4,000 JsVars",
    );
  }

  test("the inbox example takes two files on one pairing", async () => {
    const { espruino, phone, controller, stop } = await espruinoRig(
      read("examples/espruino/bluetooth-inbox.js"),
      ["obex", "obex-classic"],
    );
    try {
      await until(
        () => controller.inquire(),
        () => `a discoverable board: ${espruino.out}`,
        30_000,
      );
      const data = p.sample(10_000);
      assert.is(await phone.call(), 0);
      const [, record] = await phone.sdp(
        await phone.open(1),
        6,
        p.hex("3503191105 ffff 35050a0000ffff 00"),
      );
      assert.ok(record.includes(p.hex("35051900030809")));
      await phone.hangUp();
      assert.is(await phone.share("a.bin", data), 0xa0);
      controller.fragment = 100;
      assert.is(await phone.share("b.bin", data), 0xa0);
      espruino.stdin.write(
        'var S=require("Storage");print("sums",E.CRC32(S.read("a.bin")),E.CRC32(S.read("b.bin")),process.memory().usage)\n',
      );
      const [, first, second, vars] = await espruino.prints(/sums (-?\d+) (-?\d+) (\d+)\s/);
      assert.equal([first >>> 0, second >>> 0], Array(2).fill(p.crc32(data).readUInt32BE()));
      assert.equal([phone.pairings, controller.violations], [1, []]);
      assert.not.match(espruino.out, /Uncaught|bluetooth:|obex:/);
      console.log(`${vars} JsVars in use`);
    } catch (error) {
      throw new Error(`${error.message}\n${espruino.out}`, { cause: error });
    } finally {
      stop();
    }
  });

  for (const [name, check] of Object.entries(EXAMPLES)) {
    test(`the example ${name}`, async () => {
      const { program } = await loadProgram("espruino", join(ROOT, `examples/espruino/${name}.js`));
      const modules = ["obex-classic", name === "last-caller" ? "obex-contacts" : "obex-messages"];
      for (const [form, text, stored] of [
        ["with --entry", program, []],
        ["with modules", read(`examples/espruino/${name}.js`), modules],
      ]) {
        const world = withHandset(await espruinoRig(text, stored));
        const { espruino, stop } = world;
        const wait = (done) => until(done, () => `Espruino: ${espruino.out}`);
        try {
          await check({
            ...world,
            wait,
            printed: () => Buffer.from(espruino.out, "latin1").toString(),
          });
          espruino.stdin.write('print("vars",process.memory().usage)\n');
          console.log(`${name} ${form}: ${(await espruino.prints(/vars (\d+)\s/))[1]} JsVars`);
        } finally {
          stop();
        }
      }
    });
  }

  test("the push example delivers its reading", async () => {
    const { espruino, phone, controller, stop } = await espruinoRig(
      read("examples/espruino/bluetooth-push.js"),
      ["obex-client", "obex-classic"],
    );
    try {
      await until(
        () => phone.linked,
        () => `a call: ${espruino.out}`,
        30_000,
      );
      await answerSearch(phone, LINUX_RECORDS);
      const { name, body } = await receiveObject(await phone.acceptInbox());
      await espruino.prints(/pushed/);
      assert.equal([name, String(body), controller.violations], ["reading.txt", "21.5\n", []]);
    } catch (error) {
      throw new Error(`${error.message}\n${espruino.out}`, { cause: error });
    } finally {
      stop();
    }
  });
});
