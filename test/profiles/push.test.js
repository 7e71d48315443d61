import { test } from "uvu";
import * as assert from "uvu/assert";
import {
  ClientSession,
  inboxService,
  MemoryStore,
  pullCard,
  push,
  pushObject,
  ServerSession,
  streamOfText,
  withCard,
} from "tiny-obex";
import { VirtualTime } from "tiny-obex/sim";
import * as p from "../support/packets.js";
import { collector, finish, joined, openEnd, sameBytes } from "../support/rig.js";

const ALLOWED = /^(text\/(plain|x-vcard)|image\/.*|application\/(zip|pdf))\0$/;
const KNOWN_TO_ANDROID = [
  0x01, 0x05, 0x42, 0x44, 0x46, 0x47, 0x48, 0x49, 0x4a, 0x4c, 0x4d, 0x4e, 0x4f, 0x97, 0x98, 0xc0,
  0xc3, 0xc4, 0xcb,
];

/** A model of the rules of Android's inbox. Its user answers after `delay`. */
function phone(time, { verdict = 0x90, delay = 0 } = {}) {
  const { transport, far } = openEnd(time);
  far.onPacket = (packet) => {
    const headers = new Map(p.headersOf(packet, packet[0] === 0x80 ? 7 : 3));
    assert.equal(
      [...headers.keys()].filter((id) => !KNOWN_TO_ANDROID.includes(id) && (id & 0x30) !== 0x30),
      [],
    );
    if (packet[0] === 0x80)
      return far.write(p.hex(headers.has(0x46) ? "c60003" : "a0000c1000fffecb00000001"));
    if (!headers.has(0x01))
      return far.write(
        packet[0] === 0x02 ? p.packet(0x90) : p.packet(0xa0, p.connectionId(1), p.endOfBody()),
      );
    const refusal = !headers.get(0xc3)?.readUInt32BE()
      ? 0xcb
      : !ALLOWED.test(headers.get(0x42)) && 0xcf;
    time.after(refusal ? 0 : delay, () => far.write(p.packet(refusal || verdict)));
  };
  return { transport, sent: far.sent };
}

function object(name, text = "hello") {
  const body = streamOfText(text);
  return { name, body, isClosed: () => assert.throws(() => body.available(), /closed/) };
}

test("several objects go in one connection, with Count, Type and exact Length, and the user may take 50 s", () => {
  const time = new VirtualTime();
  const { transport, sent } = phone(time, { delay: 50_000 });
  const objects = ["a.TXT", "b.vcf", "c.jpg"].map((name) => object(name));
  assert.is(finish(time, (done) => push(transport, objects, done)).error, undefined);
  assert.is(p.toHex(sent[0]), "80000c10000400c000000003");
  assert.is(
    p.toHex(sent[1]),
    p.toHex(p.packet(0x02, p.connectionId(1), p.name("a.TXT"), p.type("text/plain"), p.length(5))),
  );
  assert.equal(
    sent.map((packet) => packet[0]),
    [0x80, 0x02, 0x82, 0x02, 0x82, 0x02, 0x82, 0x81],
  );
  objects.forEach(({ isClosed }) => isClosed());
});

for (const [what, first, verdict, code, words] of [
  ["a type that phones refuse", () => object("data.json"), 0x90, 0xcf, /does not take this type/],
  ["an empty file", () => object("a.txt", ""), 0x90, 0xcb, /no empty files/],
  ["a user who declines", () => object("a.txt"), 0xc3, 0xc3, /declined/],
  ["a full phone", () => object("a.txt"), 0xcd, 0xcd, /no room/],
  ["a busy inbox", () => object("a.txt"), 0xc6, 0xc6, /does not accept/],
]) {
  test(`${what} gets plain words, a DISCONNECT, and every body closed`, () => {
    const time = new VirtualTime();
    const { transport, sent } = phone(time, { verdict });
    const objects = [first(), object("next.txt")];
    const { error } = finish(time, (done) => push(transport, objects, done));
    assert.is(error.code, code);
    assert.match(error.message, words);
    assert.is(sent.at(-1)[0], 0x81);
    objects.forEach(({ isClosed }) => isClosed());
  });
}

test("cards are exchanged, and an inbox with a card gives nothing else", () => {
  const time = new VirtualTime();
  const link = joined(time);
  const store = new MemoryStore(1000);
  new ServerSession(link.server, [withCard(inboxService(store), "BEGIN:VCARD é")]);
  const client = new ClientSession(link.client);
  const sink = collector();
  assert.not(finish(time, (done) => pushObject(client, object("mine.vcf"), done)).error);
  assert.not(finish(time, (done) => pullCard(client, () => sink, done)).error);
  assert.is(
    p.toHex(link.requests.at(-1)),
    "830013420010746578742f782d766361726400",
    "as in Android's recording",
  );
  sameBytes(sink.data, "BEGIN:VCARD é");
  assert.is(
    finish(time, (done) =>
      client.get({ name: "mine.vcf", type: "text/x-vcard" }, assert.unreachable, done),
    ).error.code,
    0xc3,
  );
});

test.run();
