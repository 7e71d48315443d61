// watchMessages nearly fills a Pico's heap, and a board that runs out of it halts.

import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { loadProgram } from "../../dist/lib/bundler/program.js";
import { heapOfPico, picoRig } from "../bluetooth/onPico.js";
import { mmsOf } from "../phone/MessageServer.js";
import { pairFromPhone, withHandset } from "../phone/rig.js";
import { tempFolder } from "../support/rig.js";

/** It takes the mailbox, so all of that stays in the build. */
const PROGRAM = `import { classic, uart, watchMessages } from "tiny-obex/kaluma";
const bluetooth = classic(uart(0, 921600, { cts: 2, rts: 3, flow: 3 }));
watchMessages(bluetooth, (message, mailbox) => {
  const line = \`\${message.senderName}: \${message.text}\`.replace(/\\n/g, " ");
  console.log(\`got \${line.split(" ")[2]}\${message.truncated ? " cut" : ""}.\`);
  if (message.truncated) mailbox.send(message.sender, "Too long", () => {});
});
bluetooth.discoverable(180000);`;

const canRun = process.env.KALUMA_IMAGE && process.env.RP2040_BOOTROM;
if (!canRun) console.log("Skipping the watch on real Kaluma: set KALUMA_IMAGE and RP2040_BOOTROM");

const onPico = canRun ? test : test.skip;

/** The program, once it has subscribed to a phone's events. */
async function watching(source) {
  const entry = join(tempFolder(), "watch.js");
  fs.writeFileSync(entry, source);
  const { program } = await loadProgram("kaluma", entry);
  const world = withHandset(picoRig(program));
  const { pico, android } = world;
  let text = "";
  pico.onConsole = (bytes) => (text += Buffer.from(bytes).toString("latin1"));
  await pairFromPhone(world, (done) => pico.run(10_000, done));
  pico.run(10_000, () => android.subscribed);
  return { program, pico, android, printed: () => text };
}

onPico("a watch on real Kaluma outlasts a backlog and long texts", async () => {
  const { program, pico, android, printed } = await watching(PROGRAM);
  const idle = heapOfPico(pico);

  const from = (index) => ({
    number: "+447700900123",
    name: "Ann Sample",
    time: `20260320T10${10 + index}00`,
  });
  const expected = [];
  for (let index = 0; index < 21; index++) {
    android.store({ ...from(index), text: `${index} ${"語".repeat(index % 5 ? 30 : 160)}` });
    expected.push(`got ${index}.`);
  }
  android.report("NewMessage", android.messages[0]);
  pico.run(60_000, () => printed().includes("got 20."));
  for (const sign of ["a", "é", "😀"]) {
    const index = expected.length;
    android.receive(mmsOf({ ...from(index), parts: [`${index} ${sign.repeat(4200)}`] }));
    expected.push(`got ${index} cut.`);
    pico.run(60_000, () => android.messages[0].folder === "sent");
  }
  assert.equal(printed().match(/got [^.]*\./g), expected);
  assert.is(android.messages.filter(({ text }) => text === "Too long").length, 3);
  console.log(`${program.length} B of program; heap: ${idle} B idle, ${heapOfPico(pico)} B after`);
});

const WITH_PHONE_BOOK = `import { classic, connectToPhoneBook, uart, watchMessages } from "tiny-obex/kaluma";
const bluetooth = classic(uart(0, 921600, { cts: 2, rts: 3, flow: 3 }));
watchMessages(bluetooth, (message) =>
  connectToPhoneBook(bluetooth, (error, book) => {
    if (error) return console.log(\`got \${error.message}.\`);
    book.nameOf(message.sender, (error, name) => console.log(\`got \${name}: \${message.text}.\`));
    book.close();
  }));
bluetooth.discoverable(180000);`;

onPico("a watch and the phone book fit in one program", async () => {
  const { pico, android, printed } = await watching(WITH_PHONE_BOOK);
  android.contacts.push({ name: "Ann Sample", numbers: ["+447700900123"] });
  android.receive({ number: "+447700900123", text: "Hello" });
  pico.run(30_000, () => /got [^.]*\./.test(printed()));
  assert.match(printed(), "got Ann Sample: Hello.");
  console.log(`with the phone book: ${heapOfPico(pico)} B of heap`);
});

test.run();
