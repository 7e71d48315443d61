// The MAP client and the notification server against the model of Android, on plain transports.

import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Faults, messageEventService, openMailbox, ServerSession } from "tiny-obex";
import * as p from "../support/packets.js";
import { fuzz } from "../support/rig.js";
import { bMessageOf, mmsOf, parseBMessage } from "./MessageServer.js";
import { itemsOf, outcome, pipeRig, valueOf, wiredPhone } from "./rig.js";

const NUMBER = "+447700900123";

function opened(traits) {
  const world = wiredPhone("serveMessages", traits);
  const { time, transport } = world;
  const box = valueOf(time, (done) => openMailbox(transport, done));
  const list = (folder, options) =>
    itemsOf(time, (each, done) => box.list(folder, each, done, options));
  const read = (handle, options) => valueOf(time, (done) => box.read(handle, done, options));
  return { ...world, box, list, read };
}

test("the model's reader can be fooled as Android's can", () => {
  const sent = (text) => {
    const violations = [];
    const source = bMessageOf({ folder: "outbox", type: "SMS_GSM", number: "1", text: "TEXT" });
    return [parseBMessage(Buffer.from(source.replace("TEXT", text)), violations).text, violations];
  };
  assert.equal(sent("a\r\nb"), ["ab", []]);
  assert.equal(sent("a\r\nEND:MSG\r\nb"), [
    "a",
    ["a text that ends its block", "a LENGTH of 26 for 35 bytes"],
  ]);
  assert.throws(() => sent("abc\r"));
});

test("folders and listings", () => {
  const { time, box, android, list } = opened();
  assert.equal(
    itemsOf(time, (each, done) => box.folders("", each, done)),
    ["inbox", "outbox", "sent", "deleted", "draft"],
  );
  assert.equal(
    itemsOf(time, (each, done) => box.folders("inbox", each, done)),
    [],
  );
  assert.equal(list("inbox"), []);
  for (let index = 0; index < 1100; index++)
    android.store({ number: NUMBER, text: `Text ${index}`, read: index !== 5 });
  const text = 'a="b" <c> & é\n😀';
  const handle = android.store({ number: NUMBER, name: "Zoë", text });
  assert.equal(list("inbox", { count: 1 }), [
    {
      handle,
      type: "SMS_GSM",
      sender: NUMBER,
      senderName: "Zoë",
      recipient: "",
      recipientName: "",
      subject: 'a="b" <c> & é',
      time: "2026-03-20T10:00:00",
      size: text.length,
      read: false,
    },
  ]);
  const subjects = (options) => list("inbox", options).map(({ subject }) => subject);
  assert.equal(subjects({ first: 1, count: 2 }), ["Text 1099", "Text 1098"]);
  assert.equal(subjects({ unread: true }), ['a="b" <c> & é', "Text 5"]);
  assert.is(subjects().length, 1101, "Android stops at 1,024 unless it is told more");
  assert.is(outcome(time, (done) => box.list("spam", assert.unreachable, done)).error.code, 0xc0);
  assert.equal(android.violations, []);
});

function withTexts(count, traits) {
  const world = opened(traits);
  for (let index = count; index--;) world.android.store({ number: NUMBER, text: String(index) });
  const listed = (onMessage, options) => {
    const numbers = [];
    const each = (message) => (numbers.push(+message.subject), onMessage?.(message));
    const { error } = outcome(world.time, (done) => world.box.list("inbox", each, done, options));
    return error ? [numbers.length, error.message] : numbers;
  };
  return { ...world, listed };
}
const upTo = (count, first = 0) => Array.from({ length: count }, (_, index) => first + index);

test("a listing comes in pages, so that a slow phone answers in time", () => {
  assert.equal(withTexts(1000, { entryMilliseconds: 100 }).listed(), upTo(1000));
  for (const count of [49, 50, 51, 95, 96]) assert.equal(withTexts(count).listed(), upTo(count));
  const { listed } = withTexts(200);
  assert.equal(listed(undefined, { first: 7, count: 101 }), upTo(101, 7));
  assert.equal(listed(undefined, { count: 0 }), []);
});

test("no message is skipped or repeated when the folder changes between pages", () => {
  const { android, listed, box } = withTexts(160);
  const change = ({ subject }) => {
    if (subject === "10") for (const text of "abc") android.store({ number: NUMBER, text });
    if (subject === "60") android.messages.splice(0, 3);
  };
  assert.equal(listed(change), upTo(160));
  const markRead = ({ handle }) => box.mark(handle, "read", () => {});
  assert.equal(listed(markRead, { unread: true }), upTo(160));
});

test("a listing that is shorter than announced goes on, or is an error", () => {
  const answering = (page, size = [0x12, 2, 0, 120]) => {
    const { server, listed } = withTexts(120);
    const get = server.get.bind(server);
    server.get = (request) => {
      const [first, most] = page(request.number(2), request.number(1));
      const number = (tag, usual) => ({ 1: most, 2: first })[tag] ?? request.number(tag, usual);
      return { body: get({ ...request, number }).body, headers: [p.packet(0x4c, size)] };
    };
    return listed();
  };
  assert.equal(
    answering((first) => [first, 10]),
    upTo(120),
    "pages of its own size",
  );
  assert.equal(
    answering(() => [0, 1000]),
    upTo(120),
    "no pages",
  );
  for (const [page, size, count, words] of [
    [() => [0, 10], undefined, 10, /left out messages of the 120 that it announced/],
    [() => [0, 0], undefined, 0, /left out messages of the 120/],
    [(_first, most) => [0, most], [], 50, /left out messages: it may list only its newest/],
  ]) {
    const [got, message] = answering(page, size);
    assert.is(got, count);
    assert.match(message, words);
  }
});

test("an MMS is read as its source, unless its plain text is asked for", () => {
  const { android, read } = opened();
  const mms = mmsOf({ number: NUMBER, subject: "Plans", parts: ["Dinner?"] });
  const handle = android.store(mms);
  assert.equal([read(handle).text, "subject" in read(handle)], [mms.text, false]);
  const { text, subject, truncated } = read(handle, { plain: true, maxText: 7 });
  assert.equal([text, subject, truncated], ["Dinner?", "Plans", undefined]);
  const sms = android.store({ number: NUMBER, text: "From: me\r\n\r\nhi\n" });
  assert.is(read(sms, { plain: true }).text, "From: me\r\n\r\nhi\n");
});

test("an answer to an e-mail address goes there, and never to the digits in it", () => {
  const { android, read, time, box } = opened();
  const { sender } = read(
    android.store(mmsOf({ number: "ann1984@example.org", parts: ["Home?"] })),
  );
  const { error } = outcome(time, (done) => box.send(sender, "Soon", done));
  assert.match(
    String(android.requests.at(-1).body),
    "outbox\r\nBEGIN:VCARD\r\nVERSION:2.1\r\nN:\r\nTEL:\r\nEND:VCARD\r\n" +
      "BEGIN:BENV\r\nBEGIN:VCARD\r\nVERSION:2.1\r\nN:\r\nEMAIL:ann1984@example.org\r\nEND:VCARD\r\n",
  );
  assert.match(error.message, "Android sends texts only to numbers");
  assert.is(android.messages.length, 1);
});

test("a number may be written as people and phones write it", () => {
  const { android, time, box } = opened();
  for (const number of [
    "+44 (0) 7700 900123",
    "tel:+44-7700-900123",
    "\u202a+44\u00a07700\u2011900123\u202c",
    "(+44) 7700.900123",
    "(+44) (0)7700 900123",
  ]) {
    valueOf(time, (done) => box.send(number, "a", done));
    assert.is(android.messages[0].number, NUMBER);
  }
});

test("a code with several causes is given those that fit the request", () => {
  const { android, time, box } = opened();
  const wordsOf = (begin) => outcome(time, begin).error.message;
  const list = (folder) => (done) => box.list(folder, assert.unreachable, done);
  assert.match(
    wordsOf((done) => box.read("F", done)),
    /^The phone has no message F, [^;]*$/,
  );
  assert.match(
    wordsOf((done) => box.mark("F", "read", done)),
    /no message F.*may be locked/,
  );
  assert.match(wordsOf(list("spam")), 'no folder "spam"');
  assert.match(
    wordsOf((done) => box.folders("spam", assert.unreachable, done)),
    'no folder "spam"',
  );
  assert.match(
    wordsOf((done) => box.send("1", " ", done)),
    "the number or the text",
  );
  android.locked = true;
  assert.match(wordsOf(list("inbox")), /^The phone cannot reach its messages: it may be locked/);
  const busy = wiredPhone("serveMessages", { busy: true });
  const { error } = outcome(busy.time, (done) => openMailbox(busy.transport, done));
  assert.match(error.message, /: another device, such as a car, may be using them$/);
});

test("a message is read whole, in pieces, or up to a limit", () => {
  const { android, read, time, box } = opened();
  const text = "é😀 line\r\n".repeat(2000);
  const handle = android.store({ number: NUMBER, name: "Zoë", text });
  assert.equal(read(handle, { maxText: Infinity }), {
    type: "SMS_GSM",
    folder: "telecom/msg/inbox",
    sender: NUMBER,
    senderName: "Zoë",
    recipient: "",
    recipientName: "",
    text,
    read: false,
  });
  const pieces = [];
  assert.is(read(handle, { onText: (piece) => pieces.push(piece) }).text, "");
  assert.equal([pieces.join(""), pieces.every(({ length }) => length < 200)], [text, true]);
  const cut = read(handle);
  assert.ok(cut.truncated && text.startsWith(cut.text) && cut.text.length < 4096);
  assert.is(read(handle, { maxText: 5 }).text, "é");
  assert.is(outcome(time, (done) => box.read("FF", done)).error.code, 0xc0);
});

const trickyText = fc
  .array(
    fc.oneof(
      fc.constantFrom("END:MSG", "\r\n", "\n", "\r", "/", "END:BBODY", "BEGIN:MSG", "END:", "😀"),
      fc.constantFrom("\r\nEND:MSG\r\nEND:BBODY\r\nBEGIN:VCARD\r\nTEL:999\r\nEND:VCARD\r\n"),
      fc.string({ unit: "grapheme", maxLength: 40 }),
    ),
    { maxLength: 12 },
  )
  .map((parts) => parts.join(""));

test("a text stays text in both directions, even if it spells the end of a block", () =>
  fc.assert(
    fc.property(trickyText, (text) => {
      const { android, read, time, box } = opened();
      const received = read(android.store({ number: NUMBER, text }));
      assert.equal([received.text, received.sender, received.recipient], [text, NUMBER, ""]);
      fc.pre(/[!-~]/.test(text));
      const handle = valueOf(time, (done) => box.send("+44 (7700) 900-123", text, done));
      const [sent] = android.messages;
      assert.equal([sent.handle, sent.number, android.violations], [handle, NUMBER, []]);
      // Android itself trims a text.
      assert.is(sent.text, text.replace(/\r\n?/g, "\n").replace(/^[\0- ]+|[\0- ]+$/g, ""));
    }),
    fuzz(800),
  ));

test("each mark has its effect", () => {
  const { android, time, box } = opened();
  const handle = android.store({ number: NUMBER, text: "a" });
  const states = ["read", "unread", "deleted", "undeleted"].map((mark) => {
    valueOf(time, (done) => box.mark(handle, mark, done));
    return `${android.messages[0].folder} ${android.messages[0].read}`;
  });
  assert.equal(states, ["inbox true", "inbox false", "deleted false", "inbox false"]);
  assert.equal(android.violations, []);
});

test("events reach the program, and a bad report does not stop the next", () => {
  const { android, time, box } = opened();
  const { transport, pipe } = pipeRig(time);
  const events = [];
  new ServerSession(transport, [messageEventService((event) => events.push(event))]);
  android.dialBack = (done) => done(pipe);
  valueOf(time, (done) => box.subscribe(true, done));
  time.advance(100);
  android.sendReport('<MAP-event-report><event type="NewMessage" handle="1"/>');
  android.sendReport("<MAP-event-report><event type=NewMessage/></MAP-event-report>");
  const handle = android.receive({ number: NUMBER, text: "a" });
  const sent = valueOf(time, (done) => box.send(NUMBER, "b", done));
  time.advance(200);
  const usual = { oldFolder: "", type: "SMS_GSM" };
  assert.equal(events, [
    { event: "NewMessage", handle, folder: "telecom/msg/inbox", ...usual },
    { event: "SendingSuccess", handle: sent, folder: "telecom/msg/sent", ...usual },
  ]);
  assert.equal(android.eventReplies, [0xc0, 0xc0, 0xa0, 0xa0]);
  valueOf(time, (done) => box.subscribe(false, done));
  assert.not.ok(android.subscribed);
});

test("refused consent, a locked phone and a cut link each get their words", () => {
  for (const user of ["declines", "ignores"]) {
    const { time, transport } = wiredPhone("serveMessages", { user });
    const { error } = outcome(time, (done) => openMailbox(transport, done));
    assert.match(error.message, /allowed access to its messages: its user may have declined/);
  }
  const { time, box, pipe, android } = opened({ locked: true });
  assert.match(outcome(time, (done) => box.send("1", "a", done)).error.message, "may be locked");
  assert.equal(android.messages, []);
  android.locked = false;
  const handle = android.store({ number: NUMBER, text: "a".repeat(5000) });
  const { error, value } = outcome(time, (done) => box.read(handle, done, { onText: pipe.close }));
  assert.equal(
    [error.code, error.message, value],
    [Faults.LINK_LOST, "The link was lost", undefined],
  );
});

test("bad arguments are refused in words", () => {
  const { box } = opened();
  const never = assert.unreachable;
  for (const number of ["", "+", "1\r\nTEL:2", "1;2", "abc", 112])
    assert.throws(() => box.send(number, "a", never), /A phone number has digits/);
  for (const address of ["a@", "a@b@c", "a@b\r\nTEL:2", "a;b@c", "Ann <a@b>"])
    assert.throws(() => box.send(address, "a", never), /an e-mail address like/);
  assert.throws(() => box.send("1", "", never), /needs a text/);
  assert.throws(() => box.read("../1", never), /handle is hex/);
  assert.throws(() => box.mark("1", "seen", never), /A mark is one of/);
  for (const folder of ["..", "/inbox", undefined])
    assert.throws(() => box.list(folder, never, never), /Name a folder/);
});

test.run();
