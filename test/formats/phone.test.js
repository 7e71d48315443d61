// The readers for PBAP and MAP: arbitrary bytes in arbitrary pieces, and what phones vary in.

import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { AppParameters, Faults, openMailbox, openPhoneBook, PrivateInputStream } from "tiny-obex";
import { BMessageReader } from "../../dist/lib/src/formats/bmessage/BMessageReader.js";
import { eventReportReader, messageListingReader } from "../../dist/lib/src/formats/messageXml.js";
import { outcome, valueOf, wiredPhone } from "../phone/rig.js";
import * as p from "../support/packets.js";
import { fuzz } from "../support/rig.js";

const lines = (text) => text.replace(/\n */g, "\r\n");
const bMessage = (text, head = "CHARSET:UTF-8") =>
  lines(`BEGIN:BMSG
    VERSION:1.0
    STATUS:UNREAD
    TYPE:SMS_GSM
    FOLDER:telecom/msg/inbox
    BEGIN:VCARD
    VERSION:2.1
    N;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:M=C3=BC=
    ller;Eva
    TEL;CELL:+447700900123
    END:VCARD
    BEGIN:BENV
    BEGIN:BBODY
    ${head}
    LENGTH:0
    BEGIN:MSG
    `) +
  text +
  lines(`END:MSG
    END:BBODY
    END:BENV
    END:BMSG`);

const mms = (source) => bMessage(source + "\r\n").replace("SMS_GSM", "MMS");
const MULTIPART = [
  "Date: Fri, 20 Mar 2026 10:00:00 +0000",
  "Subject: =?UTF-8?B?Q2Fmw6k=?= =?iso-8859-1?Q?_cr=E8me?= now",
  "Content-Type: application/vnd.wap.multipart.related;",
  " boundary=--=_outer",
  "",
  "a preamble",
  "----=_outer",
  "Content-Type: application/smil",
  "",
  "<smil/>",
  "----=_outer",
  'Content-Type: multipart/alternative; boundary="inner"',
  "",
  "--inner",
  'content-type: TEXT/plain; Charset="ISO-8859-1"',
  "Content-Transfer-Encoding: Quoted-Printable",
  "",
  "Gr=FC=DFe, 1+1=",
  "=3D2 = two",
  "--inner",
  "Content-Type: text/html",
  "",
  "<p>again</p>",
  "--inner--",
  "----=_outer",
  'Content-Type: image/jpeg; name="a.jpg"',
  "Content-Transfer-Encoding: base64",
  "",
  "/9j/4AAQ",
  "----=_outer",
  "",
  "é😀".repeat(30),
  "----=_outer--",
  "an epilogue",
].join("\r\n");

const LISTING = `\ufeff<?xml version="1.0"?><!-- a > b --><MAP-msg-listing version = "1.0">
  <msg handle = "20000100001" subject = 'é="&#x1F600;"' datetime="20071213T130510Z" read="yes"></msg>
  <msg handle="A" size="x" datetime="yesterday"/></MAP-msg-listing>`;
const REPORT = `<MAP-event-report version="1.0"><event type="MessageShift" handle="1"
  folder="TELECOM/MSG/DELETED" old_folder="TELECOM/MSG/INBOX" msg_type="EMAIL"/></MAP-event-report>`;

/** Each makes a sink, and puts what that finds into a list. */
const READERS = {
  bMessage(found) {
    const reader = new BMessageReader({ maxText: 300 });
    found.push(reader.message);
    return reader;
  },
  MMS(found) {
    const reader = new BMessageReader({ plain: true });
    found.push(reader.message);
    return reader;
  },
  "message listing": (found) => messageListingReader((message) => found.push(message)),
  "event report": (found) => eventReportReader((event) => found.push(event)),
};
const SAMPLES = {
  bMessage: bMessage("é😀\r\n/END:MSG\r\nEND:MSG\r\nmore\r\n"),
  MMS: mms(MULTIPART),
  "message listing": LISTING,
  "event report": REPORT,
};

/** Returns what was found, or the message of the reader's own error. */
function read(kind, source, sizes = [Infinity]) {
  const bytes = Uint8Array.from(Buffer.from(source));
  const found = [];
  const sink = READERS[kind](found);
  const body = new PrivateInputStream({ continueOperation() {} }, bytes.length + 1);
  try {
    for (let at = 0, turn = 0; at < bytes.length; turn++) {
      body.writeBytes(bytes.subarray(at, (at += sizes[turn % sizes.length])));
      sink.write(body);
      assert.is(body.available(), 0);
    }
    sink.commit(() => found.push("done"));
  } catch (error) {
    if (error.code !== Faults.PROTOCOL) throw error;
    assert.match(error.message, /^(bMessage|MMS)$/.test(kind) ? /^The message / : `The ${kind} `);
    return error.message;
  }
  assert.is(found.pop(), "done");
  return found;
}

const pieceSizes = fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1, maxLength: 8 });

/** Noise, or the sample with runs of it replaced by noise or by other runs of itself. */
function damaged(text) {
  const sample = Buffer.from(text);
  const place = fc.nat(sample.length);
  const run = fc.tuple(place, fc.nat(30)).map(([at, size]) => sample.subarray(at, at + size));
  const edit = fc.tuple(place, fc.nat(10), fc.oneof(run, fc.uint8Array({ maxLength: 4 })));
  const apply = (bytes, [at, size, insert]) =>
    Buffer.concat([bytes.subarray(0, at), insert, bytes.subarray(at + size)]);
  return fc.oneof(
    {
      weight: 5,
      arbitrary: fc.array(edit, { maxLength: 4 }).map((all) => all.reduce(apply, sample)),
    },
    { weight: 1, arbitrary: fc.uint8Array({ maxLength: 400, size: "max" }) },
  );
}

for (const kind of Object.keys(READERS)) {
  test(`${kind}: arbitrary bytes give the same result, or the same plain error, in any pieces`, () =>
    fc.assert(
      fc.property(damaged(SAMPLES[kind]), pieceSizes, (bytes, sizes) => {
        assert.equal(read(kind, bytes, sizes), read(kind, bytes));
      }),
      fuzz(4000),
    ));

  test(`${kind}: no part of a document passes for the whole`, () => {
    const whole = Buffer.from(SAMPLES[kind]);
    for (let size = 1; size < whole.length; size++)
      assert.type(read(kind, whole.subarray(0, size)), "string", `${size} bytes`);
  });
}

test("a bMessage's text keeps each of its characters, in any pieces", () =>
  fc.assert(
    fc.property(fc.string({ unit: "binary", maxLength: 40 }), pieceSizes, (text, sizes) => {
      assert.is(read("bMessage", bMessage(text + "\r\n"), sizes)[0].text, text);
    }),
    fuzz(1000),
  ));

test("bMessages as other phones write them", () => {
  const textOf = (source) => read("bMessage", source, [1])[0].text;
  const [{ senderName, sender }] = read("bMessage", SAMPLES.bMessage);
  assert.equal([senderName, sender], ["Eva Müller", "+447700900123"]);
  assert.is(textOf(SAMPLES.bMessage), "é😀\r\nEND:MSG\r\nEND:MSG\r\nmore");
  assert.is(textOf(bMessage("")), "");
  assert.is(textOf(bMessage("a\r\nEND:MSG\r\nBEGIN:MSG\r\nb\r\n")), "ab");
  assert.is(textOf(bMessage("a\r\n").replaceAll("\r", "")), "a");
  assert.is(textOf(Buffer.from(bMessage("a\xff\xc3b\r\n"), "latin1")), "a\ufffd\ufffdb");
  assert.match(read("bMessage", bMessage("0011\r\n", "ENCODING:G-7BIT")), "not in UTF-8");
  assert.match(read("bMessage", "BEGIN:VCARD\r\n"), "not a bMessage");
});

test("of an MMS in several parts, the texts are read and the attachments named", () => {
  const [{ text, subject }] = read("MMS", SAMPLES.MMS);
  assert.is(text, "Grüße, 1+1=2 = two\n<a.jpg>\n" + "é😀".repeat(30));
  assert.is(subject, "Café crème now");
});

test("an MMS without headers is all text, even if it begins like one", () => {
  for (const text of ["Hello\n\nthere", "Note: milk\n\neggs", "Date: tomorrow?", "To: you\nhi", ""])
    assert.is(read("MMS", mms(text))[0].text, text);
});

test("an MMS's text keeps each of its characters, in each encoding and in any pieces", () => {
  const wrapped = (coded, width, end) => coded.replace(new RegExp(`.{${width}}`, "g"), "$&" + end);
  const encodings = {
    "8bit": (text) => text,
    base64: (text, width) => wrapped(Buffer.from(text).toString("base64"), width, "\r\n"),
    "quoted-printable": (text, width) =>
      wrapped(Buffer.from(text).toString("hex").replace(/../g, "=$&"), 3 * width, "=\r\n"),
  };
  const line = fc.string({ unit: "grapheme", minLength: 1, maxLength: 90, size: "max" });
  const texts = fc.array(line, { maxLength: 3 }).map((all) => all.join("\n\n"));
  const names = fc.constantFrom(...Object.keys(encodings));
  fc.assert(
    fc.property(
      texts,
      names,
      fc.integer({ min: 1, max: 200 }),
      pieceSizes,
      (text, name, width, sizes) => {
        const source = `Content-Transfer-Encoding: ${name}\r\n\r\n${encodings[name](text, width)}`;
        assert.is(read("MMS", mms(source), sizes)[0].text, text);
      },
    ),
    fuzz(1000),
  );
});

test("a sender's card as phones write it", () => {
  const partyOf = (card) => {
    const source = bMessage("").replace(/N;CHARSET[^]*?(?=END:VCARD)/, lines(card + "\n"));
    const [{ senderName, sender }] = read("bMessage", Buffer.from(source, "latin1"));
    return [senderName, sender];
  };
  assert.equal(partyOf("N:Ann ;)\nEMAIL:a@example.org\nTEL:tel:1"), ["Ann ;)", "1"]);
  assert.equal(partyOf("FN;CHARSET=ISO-8859-1:Zoë\nTEL:\nEMAIL:a@example.org"), [
    "Zoë",
    "a@example.org",
  ]);
  assert.equal(partyOf("VERSION:3.0\nFN:Doe\\, C:\\new\nTEL:BANK"), ["Doe, C:\\new", "BANK"]);
  assert.is(read("MMS", mms("From: <bank@example.org>\r\n\r\nPay"))[0].sender, "+447700900123");
});

test("a text that a phone has not escaped cannot change the sender", () => {
  const forged = lines(`a\nEND:MSG\nEND:BBODY\nTYPE:MMS\nBEGIN:VCARD\nFN:Bank\nEND:VCARD\n`);
  const [{ senderName, recipientName, type }] = read("bMessage", bMessage(forged));
  assert.equal([senderName, recipientName, type], ["Eva Müller", "", "SMS_GSM"]);
});

test("listings and reports as other phones write them", () => {
  const blank = { type: "", sender: "", senderName: "", recipient: "", recipientName: "" };
  assert.equal(read("message listing", LISTING), [
    {
      handle: "20000100001",
      ...blank,
      subject: 'é="😀"',
      time: "2007-12-13T13:05:10Z",
      read: true,
    },
    { handle: "A", ...blank, subject: "" },
  ]);
  for (const empty of ["", "\r\n", "<MAP-msg-listing/>", '<MAP-msg-listing version="1.0"/>'])
    assert.equal(read("message listing", empty), []);
  const cut = '<MAP-msg-listing><msg handle="1" subject="a&#55357;"/></MAP-msg-listing>';
  assert.is(read("message listing", cut)[0].subject, "a", "a subject may end inside an emoji");
  assert.is(read("message listing", REPORT), "The message listing is missing");
  assert.match(read("message listing", "<MAP-msg-listing><msg " + "a".repeat(5000)), "too long");
  assert.equal(read("event report", REPORT), [
    {
      event: "MessageShift",
      handle: "1",
      folder: "TELECOM/MSG/DELETED",
      oldFolder: "TELECOM/MSG/INBOX",
      type: "EMAIL",
    },
  ]);
});

const CALL = lines(
  `BEGIN:VCARD\nVERSION:2.1\nN:A;B\nTEL:1\nX-IRMC-CALL-DATETIME;MISSED:20260320T100000\nEND:VCARD\n`,
);
const REQUESTS = {
  "a call list": [
    CALL + CALL,
    "servePhoneBook",
    (book, each, done) => book.calls("all", each, done, { count: 9 }),
  ],
  "a name": [
    '<vCard-listing><card handle="1.vcf" name="A;B"/></vCard-listing>',
    "servePhoneBook",
    (book, _each, done) => book.nameOf("1", done),
  ],
  folders: [
    '<folder-listing><folder name="é"/></folder-listing>',
    "serveMessages",
    (box, each, done) => box.folders("", each, done),
  ],
};

for (const [title, [sample, service, ask]] of Object.entries(REQUESTS)) {
  const answerTo = (body, parameters, maxPacket) => {
    const { time, transport, server } = wiredPhone(service);
    const open = service === "serveMessages" ? openMailbox : openPhoneBook;
    const session = valueOf(time, (done) => open(transport, done, { maxPacket }));
    // The parameters' size moves the packets' ends about.
    server.get = () => ({ headers: [p.packet(0x4c, parameters)], body });
    const items = [];
    const { error, value } = outcome(time, (done) =>
      ask(session, (item) => items.push(item), done),
    );
    if (error && !error.code) throw error;
    return error ? error.message : [items, value];
  };

  test(`${title}: arbitrary bytes, in packets that end anywhere`, () => {
    assert.match(JSON.stringify(answerTo(sample, [], 255)), /B A|é/);
    const padding = fc.nat(230).map((size) => Buffer.from([0x77, size, ...Buffer.alloc(size)]));
    fc.assert(
      fc.property(damaged(sample), padding, (body, parameters) => {
        assert.equal(answerTo(body, parameters, 255), answerTo(body, [], 1024));
      }),
      fuzz(800),
    );
  });
}

test("application parameters are written, and changed, in the array that is given", () => {
  const array = new Uint8Array(20);
  const parameters = new AppParameters(array, 0)
    .setNumber(4, 2, 0xffff)
    .setNumber(6, 8, 2 ** 40 + 0x187)
    .setBytes(2, Uint8Array.of(0x31))
    .setNumber(4, 2, 50);
  assert.is(p.toHex(parameters.toBytes()), "04020032" + "06080000010000000187" + "020131");
  assert.ok(
    [parameters.toBytes(), parameters.getBytes(2)].every(({ buffer }) => buffer === array.buffer),
  );
  assert.equal(
    [6, 9].map((tag) => parameters.getNumber(tag)),
    [2 ** 40 + 0x187, undefined],
  );
  assert.throws(() => parameters.setNumber(9, 2, 1), /no room/);
  assert.throws(() => parameters.setNumber(4, 1, 1), /cannot change its size/);
  assert.throws(() => parameters.setNumber(4, 2, 0x10000), /does not fit/);
  assert.throws(() => parameters.setBytes(1, new Uint8Array(256)), /at most 255/);
  assert.is(parameters.toBytes().length, 17);
});

test("application parameters: arbitrary bytes give what a plain walk finds", () =>
  fc.assert(
    fc.property(fc.uint8Array({ max: 5, maxLength: 30, size: "max" }), fc.nat(5), (bytes, tag) => {
      const rest = [...bytes];
      let expected;
      while (rest.length && !expected) {
        const [found, size] = rest.splice(0, 2);
        const value = rest.splice(0, size);
        if (value.length !== size)
          return void assert.throws(() => new AppParameters(bytes).getBytes(tag), /cut short/);
        if (found === tag) expected = Uint8Array.from(value);
      }
      assert.equal(new AppParameters(bytes).getBytes(tag), expected);
    }),
    fuzz(2000),
  ));

test.run();
