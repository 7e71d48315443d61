// tiny-obex contacts, messages and devices, against the model of Android.

import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { StrictController } from "../bluetooth/StrictController.js";
import { CLI, cli, serveTcp, start, until } from "../support/processes.js";
import { inSweeps, tempFolder } from "../support/rig.js";
import { Android, madeUpContacts } from "./Android.js";
import { mmsOf } from "./MessageServer.js";
import { withHandset } from "./rig.js";

const CONTACTS = [
  { name: "Zoë\x7f", numbers: ["+447700900123"], emails: ["z@example.org"], starred: true },
  { raw: "BEGIN:VCARD\r\nFN:A\u009b2J\r\nTEL;TYPE=a/b:1\r\nEND:VCARD\r\n" },
];

async function onPort(service, traits) {
  const android = new Android((delay, action) => setTimeout(action, delay), traits);
  const address = await serveTcp((socket) => {
    const pipe = { write: (data) => socket.write(data), close: () => socket.destroy() };
    android[service](pipe);
    socket.on("data", pipe.onData);
    android.pipe = pipe;
  });
  const command = service === "servePhoneBook" ? "contacts" : "messages";
  return { android, run: (...args) => cli([command, "--port", `tcp://${address}`, ...args]) };
}

async function onRadio(traits) {
  let socket;
  const controller = new StrictController({
    write: (packet) => socket.write(packet),
    // A search need not take its ten seconds.
    after: (delay, action) => setTimeout(action, Math.min(delay, 50)),
  });
  const address = await serveTcp((peer) => {
    socket = peer.setNoDelay().on("data", (chunk) => controller.receive(chunk));
  });
  const keys = join(tempFolder(), "new", "keys");
  return {
    ...withHandset({ controller }, traits),
    keys,
    flags: ["--hci", `tcp://${address}`, "--keys", keys],
  };
}

test("contacts --json prints the cards, and --vcf saves them", async () => {
  const { run } = await onPort("servePhoneBook", { contacts: CONTACTS });
  const file = join(tempFolder(), "all.vcf");
  const { code, out, err } = await run("--json", "--vcf", file);
  assert.equal([code, err], [0, ""]);
  assert.equal(JSON.parse(out), [
    {
      name: "Zoë\x7f",
      phones: [{ value: "+447700900123", types: ["cell"] }],
      emails: [{ value: "z@example.org", types: ["home"] }],
    },
    { name: "A\u009b2J", phones: [{ value: "1", types: ["a/b"] }], emails: [] },
  ]);
  assert.equal(fs.readFileSync(file, "utf8").match(/^(FN|TEL|EMAIL).*/gm), [
    "FN:Zoë ",
    "TEL;TYPE=cell:+447700900123",
    "EMAIL;TYPE=home:z@example.org",
    "FN:A 2J",
    "TEL;TYPE=a-b:1",
  ]);
});

test("a link that is cut leaves the old .vcf, and prints no JSON", async () => {
  const contacts = madeUpContacts(60);
  const { run, android } = await onPort("servePhoneBook", { contacts });
  Object.defineProperty(contacts[55], "name", { get: () => (android.pipe.close(), "") });
  const folder = tempFolder();
  fs.writeFileSync(join(folder, "all.vcf"), "old");
  const { code, out, err } = await run("--json", "--vcf", join(folder, "all.vcf"));
  assert.equal([code, out, err], [3, "", "tiny-obex: The link was lost\n"]);
  assert.equal(
    [fs.readdirSync(folder), fs.readFileSync(join(folder, "all.vcf"), "utf8")],
    [["all.vcf"], "old"],
  );
});

test("an empty or a short book never replaces an export", async () => {
  const { run, android } = await onPort("servePhoneBook");
  const [file, other] = ["all.vcf", "new.vcf"].map((name) => join(tempFolder(), name));
  fs.writeFileSync(file, "old");
  const short = [...madeUpContacts(2), { raw: "" }];
  for (const [contacts, args, code, words] of [
    [[], [], 1, "turn on the sharing of contacts"],
    [short, [], 1, "gave 2 of the 3 entries"],
    [short, ["--partial"], 2, "does not exist yet"],
    [short, ["--favourites"], 1, "no contact to save"],
  ]) {
    android.contacts = contacts;
    const result = await run("--vcf", file, ...args);
    assert.match(result.err, words);
    assert.equal([result.code, fs.readFileSync(file, "utf8")], [code, "old"]);
  }
  assert.is((await run("--vcf", other, "--partial")).code, 0);
  assert.equal(fs.readFileSync(other, "utf8").match(/^FN.*/gm), ["FN:Contact 0", "FN:Contact 1"]);
});

inSweeps(test)("contacts prints lines, calls, a size and a name", async () => {
  const calls = [{ kind: "MISSED", number: "112", time: "20260320T101500" }];
  const { run } = await onPort("servePhoneBook", { contacts: CONTACTS, calls });
  for (const [args, code, out] of [
    [[], 0, "Zoë\\u007f  +447700900123  z@example.org\nA\\u009b2J  1\n"],
    [["--first", "1", "--count", "1"], 0, "A\\u009b2J  1\n"],
    [["--calls", "missed"], 0, "2026-03-20 10:15:00  missed    112\n"],
    [["--calls", "outgoing", "--json"], 0, "[]\n"],
    [["--size"], 0, "2\n"],
    [["--favourites"], 0, "Zoë\\u007f  +447700900123  z@example.org\n"],
    [["--favourites", "--size"], 0, "1\n"],
    [["--number", "+44 7700 900123"], 0, "Zoë\\u007f\n"],
    [["--number", "5", "--json"], 1, '{"number":"5","name":null}\n'],
  ]) {
    const result = await run(...args);
    assert.equal([result.code, result.out], [code, out], `${args}: ${result.out}${result.err}`);
  }
});

test("messages lists the inbox, and a peer's text cannot steer the terminal", async () => {
  const { run, android } = await onPort("serveMessages");
  const handle = android.store({ number: "1", name: "Zoë", text: "a\nb\x9b2J" });
  assert.is((await run()).out, `${handle}  2026-03-20 10:00:00  new  Zoë <1>  ab\\u009b2J\n`);
});

inSweeps(test)("messages reads, marks and sends", async () => {
  const { run, android } = await onPort("serveMessages");
  const handle = android.store({ number: "1", name: "Zoë", text: "a\nb\x1b[2J" });
  assert.is((await run("--read", handle)).out, "Zoë <1>:\n  a\n  b\\u001b[2J\n");
  assert.is((await run("--mark", handle, "--as", "read")).code, 0);
  assert.is((await run("--unread", "--json")).out, "[]\n");
  const mms = android.store(mmsOf({ number: "1", subject: "Plans", parts: ["Dinner?"] }));
  assert.is((await run("--read", mms, "--plain")).out, "1:\n  [Plans]\n  Dinner?\n");
  assert.is((await run("--folders")).out, "inbox\noutbox\nsent\ndeleted\ndraft\n");
  const sent = JSON.parse(
    (await run("--send", "+44 7700 900123", "--text", "END:MSG", "--json")).out,
  );
  const [listed] = JSON.parse((await run("--folder", "sent", "--json")).out);
  assert.equal(
    [listed.handle, listed.recipient, listed.subject],
    [sent.handle, "+447700900123", "END:MSG"],
  );
  assert.equal(android.violations, []);
});

inSweeps(test)("refusals and wrong command lines have their words and exit codes", async () => {
  for (const [service, traits, args, code, words] of [
    ["servePhoneBook", { user: "declines" }, [], 1, "refused access to its contacts"],
    ["servePhoneBook", { locked: true }, [], 1, "may be locked"],
    ["servePhoneBook", {}, ["--vcf", tempFolder()], 2, "cannot be written"],
    ["serveMessages", { user: "declines" }, [], 3, "may have declined"],
    ["serveMessages", { user: "declines" }, ["--send", "x", "--text", "a"], 2, "A phone number"],
    ["serveMessages", {}, ["--send", "1"], 2, "go together"],
    ["serveMessages", {}, ["--watch"], 2, "needs --hci"],
  ]) {
    const result = await (await onPort(service, traits)).run(...args);
    assert.equal([result.code, result.err.includes(words)], [code, true], result.err);
  }
  assert.match((await cli(["contacts"])).err, "Give --port, or --hci");
});

test("through --hci, a phone is found by its name, and from then on needs none", async () => {
  const { flags, keys, handset, android, controller } = await onRadio();
  const first = await cli(["contacts", ...flags, "--phone", "test PHONE"]);
  assert.equal([first.code, first.out, first.err], [0, "Owner\n", ""]);
  assert.is(fs.statSync(keys).mode & 0o777, 0o600);

  const watcher = start(process.execPath, [CLI, "messages", ...flags, "--watch", "--json"]);
  await until(() => android.subscribed, "a subscription");
  android.receive({ number: "1", text: "hello" });
  assert.is(JSON.parse((await watcher.prints(/^\{.*\n/m))[0]).text, "hello");
  watcher.kill("SIGINT");
  await watcher.ended;
  await until(() => !handset.linked, "the end of the link");
  assert.equal([watcher.exitCode, handset.pairings, controller.violations], [0, 1, []]);
});

inSweeps(test)("devices lists what it finds, and what has paired", async () => {
  const { flags, keys, handset } = await onRadio();
  assert.match((await cli(["contacts", ...flags])).err, "No phone has paired yet");
  assert.match((await cli(["contacts", ...flags, "--phone", "Other"])).err, "No device called");
  assert.is(
    (await cli(["devices", ...flags])).out,
    `${handset.address}          phone  Test phone\n`,
  );
  assert.is((await cli(["messages", ...flags, "--phone", handset.address])).code, 0);
  const { out } = await cli(["devices", ...flags, "--seconds", "0", "--json"]);
  assert.equal(JSON.parse(out), [{ address: handset.address, paired: true }]);
  fs.writeFileSync(keys, "notes");
  assert.match((await cli(["devices", ...flags])).err, "is not a file of link keys");
});

test.run();
