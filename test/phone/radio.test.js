// The phone's services over the Bluetooth host, and what the host has for them.

import { test } from "uvu";
import * as assert from "uvu/assert";
import { connectTo, connectToMailbox, connectToPhoneBook, stayConnected } from "tiny-obex";
import * as p from "../support/packets.js";
import { sameBytes } from "../support/rig.js";
import { madeUpContacts } from "./Android.js";
import { outcome, radioRig, valueOf } from "./rig.js";

const MINUTE = 60_000;

for (const buffers of [undefined, { aclSize: 27, aclCount: 1 }]) {
  test(`contacts and messages share one link, with buffers ${JSON.stringify(buffers)}`, () => {
    const world = radioRig({ contacts: madeUpContacts(120) }, { buffers });
    const { time, host, handset, android, open } = world;
    const got = {};
    const { address } = handset;
    connectToPhoneBook(host, (_error, book) => (got.book = book), { address });
    connectToMailbox(host, (_error, box) => (got.box = box), { address });
    time.advance(2000);
    let cards = 0;
    got.book.contacts(
      () => cards++,
      () => got.book.close(),
    );
    valueOf(time, (done) => got.box.send("1", "é".repeat(3000), done));
    time.advance(5000);
    assert.equal([cards, android.messages[0].text, handset.linked], [120, "é".repeat(3000), true]);
    // The same channel once more, beside the one that has stayed open.
    open(connectToPhoneBook).close();
    got.box.close();
    time.advance(1000);
    assert.equal([handset.opened, handset.links, handset.linked], [[38, 52, 38], 1, false]);
    world.assertClean();
  });
}

test("a service by its whole UUID, a choice among records, and none that fits", () => {
  const world = radioRig();
  const { time, host, handset, open } = world;
  const uuid = "1C0FFEE0-1234-5678-9abc-def012345678";
  const echo = (pipe) => (pipe.onData = pipe.write);
  handset.services.push({ uuid: "1c" + uuid.replaceAll("-", ""), channel: 3, serve: echo });
  const call = (options) =>
    outcome(time, (done) => connectTo(host, handset.address, done, options));
  const book = open(connectToPhoneBook);
  const { value: line } = call({ service: uuid });
  const heard = [];
  line.listen(
    (chunk) => heard.push(...chunk),
    () => heard.push("closed"),
  );
  line.write(Uint8Array.of(1, 2, 3), 2);
  time.advance(100);

  let records;
  const none = call({
    service: 0x1132,
    attributes: [0x0316],
    choose: (all) => void (records = all),
  });
  assert.equal(records, [
    { channel: 27, attributes: { 0x0316: 0x01 } },
    { channel: 26, attributes: { 0x0316: 0x0a } },
  ]);
  assert.is(none.error.message, "The peer offers no suitable service 0x1132 over RFCOMM");
  assert.match(
    call({ service: 0x1132, choose: () => assert.unreachable("mine") }).error.message,
    "mine",
  );
  assert.match(call({}).error.message, "has no inbox");
  assert.match(call({ service: 0x112f }).error.message, "connected to that service already");
  assert.is(
    valueOf(time, (done) => book.size("contacts", done)),
    1,
    "no failure has cost the link",
  );
  line.close();
  assert.equal([heard, handset.links], [[1, 2, "closed"], 1]);
  for (const options of [{ service: "112f" }, { service: 0x10000 }, { attributes: [-1] }])
    assert.throws(() => call(options), /A service is|16-bit id/);
  world.assertClean();
});

test("the inbox takes a file during a call, and a call joins the link of a push", () => {
  const world = radioRig({}, { inbox: true });
  const { time, handset, controller, open, stored } = world;
  const openInbox = () => valueOf(time, (done) => handset.open(9, (pipe) => done(undefined, pipe)));
  const put = (pipe, name) => {
    pipe.onData = () => {};
    pipe.write(p.putPackets(name, p.sample(900))[0]);
    time.advance(100);
    sameBytes(stored(name), p.sample(900));
  };
  let book = open(connectToPhoneBook);
  let inbox = openInbox();
  book.close();
  time.advance(100);
  put(inbox, "a");
  controller.disconnect(0x13);

  controller.page(handset, () => {});
  time.advance(100);
  inbox = openInbox();
  book = open(connectToPhoneBook);
  assert.is(
    valueOf(time, (done) => book.size("contacts", done)),
    1,
  );
  put(inbox, "b");
  // The lowest bit shows who has started the session.
  assert.equal([handset.opened, handset.links], [[38, 19, 18, 39], 2]);
  world.assertClean();
});

test("a link that is cut between two requests fails the second at once", () => {
  const { time, controller, open } = radioRig();
  const book = open(connectToPhoneBook);
  controller.disconnect(0x08);
  time.advance(100);
  assert.is(
    outcome(time, (done) => book.size("contacts", done)).error.message,
    "The link was lost",
  );
});

test("a call that gets no answer ends, although another keeps the link up", () => {
  const { time, host, handset } = radioRig();
  const tries = [];
  stayConnected(host, handset.address, (error) => tries.push(error), { service: 0x112f });
  time.advance(1000);
  handset.onFrame = () => {};
  const { error } = outcome(time, (done) => connectTo(host, handset.address, done));
  assert.equal(
    [error.message, tries, handset.linked],
    ["The peer does not answer", [undefined], true],
  );
  host.close();
  time.advance(2 * MINUTE);
  assert.equal([tries.length, time.events], [1, []]);
});

test.run();
