// PBAP and MAP against BlueZ's obexd, in both roles. docs/bluetooth.md lists the packages.

import { createHash } from "node:crypto";
import fs from "node:fs";
import { join } from "node:path";
import { suite } from "uvu";
import * as assert from "uvu/assert";
import { loadProgram } from "../../dist/lib/bundler/program.js";
import { heapOfPico } from "../bluetooth/onPico.js";
import { Pico } from "../engines/Pico.js";
import { bMessageOf } from "../phone/MessageServer.js";
import { cli, listening, until } from "../support/processes.js";
import { tempFolder } from "../support/rig.js";
import { androidOnAir } from "./bluetooth/androidOnAir.js";
import { buildImage } from "./bluetooth/image.js";
import { Linux, plugIntoAir, startAir } from "./bluetooth/linux.js";
import { CONTACTS, PHONE_FILES } from "./bluetooth/phoneFiles.js";

const test = suite("A phone's services with obexd");
const OUTGOING = { folder: "outbox", type: "SMS_GSM", name: "", number: "112", text: "Café at 8" };

let image, air;
const running = [];

async function bootedLinux() {
  image ??= await buildImage({ ...PHONE_FILES, "out.bmsg": bMessageOf(OUTGOING) });
  running.push((air = await startAir()));
  const linux = await Linux.boot(image, air);
  running.push(linux);
  await linux.bluetoothctl.ask("discoverable on", /succeeded/);
  return linux;
}

function programFile(text) {
  const entry = join(tempFolder(), "program.js");
  fs.writeFileSync(entry, text);
  return entry;
}

test.after.each(() =>
  running
    .splice(0)
    .reverse()
    .forEach((one) => one.stop()),
);

test("the board finds Linux, and pulls 1,000 contacts, the missed calls and a listing", async () => {
  const linux = await bootedLinux();
  const entry = programFile(`
    import { classic, connectToMailbox, connectToPhoneBook, discover, uart } from "tiny-obex/kaluma";
    const host = classic(uart(0, 921600));
    const got = { contacts: [], calls: [], folders: [], messages: [] };
    const into = (list) => (item) => list.push(item);
    const sure = (next) => (error, value) => error ? console.log("ended:", error.message) : next && next(value);
    function readMessages(book, box) {
      box.folders("", into(got.folders), sure());
      box.list("inbox", into(got.messages), sure());
      book.nameOf("${CONTACTS[42].number}", sure((name) => (got.name = name)));
      book.close(() => box.close(() => console.log("ended:", JSON.stringify(got))));
    }
    function readBook(book) {
      book.size("contacts", sure((size) => (got.size = size)));
      book.calls("missed", into(got.calls), sure());
      book.contacts(into(got.contacts), sure(() => connectToMailbox(host, sure((box) => readMessages(book, box)))));
    }
    discover(host, sure((devices) => {
      const { address } = devices.find(({ name }) => name === "linux");
      connectToPhoneBook(host, sure(readBook), { address });
    }), 2000);`);
  const board = await listening([
    "sim",
    "--board",
    "kaluma",
    "--hci",
    `unix:${air.socket}`,
    "--entry",
    entry,
  ]);
  running.push({ stop: () => board.kill("SIGKILL") });
  const [, result] = await board.prints(/ended: (.*)\n/, 300_000);
  assert.match(result, /^\{/, result);
  const { contacts, size, calls, name, folders, messages } = JSON.parse(result);
  assert.equal(
    contacts.map(({ name, phones }) => ({ name, number: phones[0].value })),
    CONTACTS,
  );
  assert.equal([size, name, folders], [1000, "Contact 42", ["inbox"]]);
  assert.equal(calls, [
    { name: "Contact 7", number: "+447700900007", kind: "missed", time: "2026-03-20T10:15:00" },
    { name: "", number: "112", kind: "missed", time: "2026-03-19T08:00:00" },
  ]);
  // That back end takes its choice of fields from a stack frame that has gone, so any may be missing.
  const stored = [
    {
      handle: "20000100001",
      subject: "Fish & chips",
      time: "2026-03-20T10:00:00",
      sender: "+447700900007",
    },
    { handle: "20000100002", subject: "Café", time: "2026-03-19T09:00:00", sender: "112" },
  ];
  assert.equal(
    messages.map(({ handle }) => handle),
    stored.map(({ handle }) => handle),
  );
  stored.forEach((fields, index) => {
    for (const [key, value] of Object.entries(fields))
      assert.is(messages[index][key] || value, value);
  });
  await linux.linkEnded();

  const flags = ["--hci", `unix:${air.socket}`, "--keys", join(tempFolder(), "keys")];
  const listed = await cli(["contacts", ...flags, "--phone", linux.address, "--count", "2"]);
  assert.is(listed.out, "Contact 0  +447700900000\nContact 1  +447700900001\n", listed.err);
});

test("obexd's own MAP client lists, reads, sends and deletes on the model, and gets its events", async () => {
  const linux = await bootedLinux();
  const phone = androidOnAir(air, "model phone");
  running.push(phone);
  const { android } = phone;
  const { obexctl } = linux;
  const pathOf = (handle) => new RegExp(`Message (\\S+message${BigInt("0x" + handle)})\\s`);
  const stored = android.store({ number: "112", name: "Zoë", text: "a & é" });
  const address = await linux.discover("model phone");
  assert.ok(await linux.pair(address));
  await linux.linkEnded();

  await obexctl.ask(`connect ${address} map`, /Connection successful/);
  await obexctl.ask("cd telecom/msg", /SetFolder successful/);
  const [, path] = await obexctl.ask("ls inbox", pathOf(stored));
  await obexctl.ask(
    `info ${path}`,
    /Subject: a & [^]*Timestamp: 20260320T100000[^]*SenderAddress: 112/,
  );
  await obexctl.ask(`cp ${path} /tmp/got`, /Status: complete/);
  const sum = createHash("sha256").update(bMessageOf(android.messages[0])).digest("hex");
  // That status may have been the late one of an earlier transfer.
  await linux.run(
    `for try in $(seq 20); do sha256sum /tmp/got | grep ${sum} && break; sleep 1; done`,
  );
  assert.match(await linux.run("sha256sum /tmp/got"), sum);
  await obexctl.ask(`rm ${path}`, /Set Deleted successful/);
  assert.is(android.messages[0].folder, "deleted");

  await until(
    () => android.subscribed,
    () => `a subscription: ${android.violations}`,
  );
  await obexctl.expect(pathOf(android.receive({ number: "112", text: "new" })));
  await obexctl.ask("cd outbox", /SetFolder successful/);
  await obexctl.ask("send /out.bmsg", /Status: complete/);
  await until(() => android.messages[0].text !== "new", "the message that was sent");
  assert.equal([android.messages[0].number, android.messages[0].text], ["112", OUTGOING.text]);
  await until(() => android.eventReplies.length === 2, "the answers to both events");
  assert.equal([android.eventReplies, android.violations], [[0xa0, 0xa0], []]);
});

if (!process.env.KALUMA_IMAGE || !process.env.RP2040_BOOTROM) {
  console.log("Skipping obexd's contacts on real Kaluma: set KALUMA_IMAGE and RP2040_BOOTROM");
} else {
  test("on real Kaluma, the heap is the same for 100 contacts and 1,000", async () => {
    const linux = await bootedLinux();
    // The request for the last 50 waits for the console, so that an open pull can be measured too.
    const entry = programFile(`
      import { classic, connectTo, openPhoneBook, uart } from "tiny-obex/kaluma";
      let book, cards, pauseAt;
      global.pull = (count) => {
        [cards, pauseAt] = [0, count - 50];
        const onCard = (card) => (cards += card.name === "Contact " + cards);
        book.contacts(onCard, (error) => console.log("ended:", String(error || cards), "."), { count });
      };
      connectTo(classic(uart(0, 921600, { cts: 2, rts: 3, flow: 3 })), "${linux.address}", (failure, line) => {
        if (failure) return console.log("ended:", failure, ".");
        const write = line.write;
        line.write = (bytes, length) => {
          if (!cards || cards !== pauseAt) return write(bytes, length);
          pauseAt = -1;
          global.resume = () => write(bytes, length);
          console.log("ended: paused .");
        };
        openPhoneBook(line, (error, opened) => {
          book = opened;
          console.log("ended:", error || "open", ".");
        });
      }, { service: 0x112f });`);
    const pico = new Pico((await loadProgram("kaluma", entry)).program, { baud: 921600, rts: 3 });
    let printed = "";
    pico.onConsole = (bytes) => (printed += Buffer.from(bytes));
    pico.onUart = plugIntoAir(air, (bytes) => pico.writeUart(bytes));
    async function result(line) {
      printed = "";
      if (line) pico.writeConsole(Buffer.from(line + "\r"));
      while (!pico.run(5, () => /ended: .* \./.test(printed))) await new Promise(setImmediate);
      return /ended: (.*) \./.exec(printed)[1];
    }
    assert.is(await result(), "open");
    const heaps = [];
    // The first round leaves what Kaluma makes on first use.
    for (const count of [100, 100, 1000]) {
      const begin = pico.millis;
      assert.is(await result(`pull(${count})`), "paused");
      const rate = Math.round((1000 * (count - 50)) / (pico.millis - begin));
      const during = heapOfPico(pico);
      assert.is(await result("resume()"), String(count));
      heaps.push({ during, after: heapOfPico(pico) });
      console.log(`${count} contacts, ${rate} a second; heap: ${JSON.stringify(heaps.at(-1))}`);
    }
    assert.equal(heaps[2], heaps[1]);
  });
}

test.run();
