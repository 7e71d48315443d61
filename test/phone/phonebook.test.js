// The PBAP client against the model of Android, on a plain transport.

import { test } from "uvu";
import * as assert from "uvu/assert";
import { Faults, openPhoneBook } from "tiny-obex";
import * as p from "../support/packets.js";
import { madeUpContacts } from "./Android.js";
import { refuseUnless } from "./ObexServer.js";
import { itemsOf, outcome, valueOf, wiredPhone } from "./rig.js";

function opened(traits, options) {
  const world = wiredPhone("servePhoneBook", traits);
  const book = valueOf(world.time, (done) => openPhoneBook(world.transport, done, options));
  const names = (range) =>
    itemsOf(world.time, (each, done) => book.contacts(each, done, range)).map(({ name }) => name);
  return { ...world, book, names };
}

const namesOf = (contacts) => contacts.map(({ name }) => name);

test("contacts come page by page, without their photos", () => {
  const contacts = madeUpContacts(120);
  contacts[7] = { name: "Zoë, 😀", numbers: ["1", "2"], emails: ["z@example.org"] };
  contacts[8].photo = "A".repeat(50_000);
  const { time, book, android, pipe } = opened({ contacts });
  const { write } = pipe;
  let received = 0;
  pipe.write = (packet) => ((received += packet.length), write(packet));
  const cards = itemsOf(time, (each, done) => book.contacts(each, done));
  assert.equal(namesOf(cards), namesOf(contacts));
  assert.equal(cards[7], {
    name: "Zoë, 😀",
    phones: ["1", "2"].map((value) => ({ value, types: ["cell"] })),
    emails: [{ value: "z@example.org", types: ["home"] }],
  });
  assert.ok(received < 20_000);
  assert.equal(
    android.requests.map(({ name, number }) => `${name} ${number(5, 0)}+${number(4)}`),
    ["0+0", "0+50", "50+50", "100+20"].map((page) => `telecom/pb.vcf ${page}`),
  );
  assert.equal(android.violations, []);
});

test("sizes, ranges and empty books", () => {
  const contacts = madeUpContacts(300);
  const { time, book, names } = opened({ contacts });
  assert.is(
    valueOf(time, (done) => book.size("contacts", done)),
    300,
  );
  assert.is(
    valueOf(time, (done) => book.size("missed", done)),
    0,
  );
  assert.equal(
    itemsOf(time, (each, done) => book.calls("missed", each, done)),
    [],
  );
  for (const [first, count] of [
    [1, 2],
    [49, 52],
    [290, 50],
    [300, 5],
    [5, 0],
  ])
    assert.equal(names({ first, count }), namesOf(contacts.slice(first, first + count)));
});

test("call lists have their times, and go on beyond Android's 50", () => {
  const kinds = ["MISSED", "RECEIVED", "DIALED"];
  const calls = Array.from({ length: 180 }, (_, index) => ({
    kind: kinds[index % 3],
    number: String(index),
    time: "20260320T101500",
  }));
  Object.assign(calls[0], { name: "Zoë", time: "20261231T235959+0100" });
  Object.assign(calls[1], { number: "", time: "" });
  const { time, book, android } = opened({ calls });
  const list = (name, range) => itemsOf(time, (each, done) => book.calls(name, each, done, range));
  assert.equal(list("all", { count: 3 }), [
    { name: "Zoë", number: "0", kind: "missed", time: "2026-12-31T23:59:59+01:00" },
    { name: "", number: "", kind: "incoming" },
    { name: "", number: "2", kind: "outgoing", time: "2026-03-20T10:15:00" },
  ]);
  assert.equal(
    list("outgoing").map(({ number }) => +number),
    Array.from({ length: 60 }, (_, index) => 3 * index + 2),
  );
  assert.equal([list("missed").length, list("incoming").length], [60, 60]);
  assert.equal(android.violations, []);
});

test("a name by number, with pulls before and after", () => {
  const contacts = [...madeUpContacts(3), { name: 'R&D <"é">', numbers: ["+44 7700 900999"] }];
  const { time, book, names, android } = opened({ contacts });
  const nameOf = (number) => valueOf(time, (done) => book.nameOf(number, done));
  assert.equal([nameOf("+447700900999"), nameOf("112")], ['R&D <"é">', undefined]);
  assert.equal([names().length, nameOf("+447700900001")], [4, "Contact 1"]);
  assert.equal(android.violations, []);
});

test("requests wait their turn, and close waits for them all", () => {
  const { time, book, pipe } = opened({ contacts: madeUpContacts(70) }, { closeTransport: true });
  const heard = [];
  let cards = 0;
  book.contacts(
    () => cards++,
    (error) => heard.push(error ?? cards),
  );
  book.nameOf("+447700900002", (_error, name) => heard.push(name));
  book.close(() => heard.push("closed"));
  book.size("contacts", (error) => heard.push(error.message));
  time.advance(1000);
  assert.equal([heard, pipe.closed], [["The session is closed", "Contact 2", 70, "closed"], true]);
});

test("a card that cannot be read costs neither its page nor those behind it", () => {
  const contacts = madeUpContacts(60);
  contacts[3] = { raw: "BEGIN:VCARD\r\nFN:Odd\r\nno colon\r\nEND:VCARD\r\n" };
  const { time, book, names } = opened({ contacts });
  let cards = 0;
  const { error } = outcome(time, (done) => book.contacts(() => cards++, done));
  assert.equal([cards, /no colon/.test(error.message)], [60, true]);
  const problems = [];
  assert.is(names({ onProblem: (problem) => problems.push(problem) }).length, 60);
  assert.is(problems.length, 1);
});

test("a book that is shorter than announced is an error, after all that came", () => {
  const contacts = madeUpContacts(60);
  // Android leaves out a contact that it cannot compose.
  contacts[4] = { raw: "" };
  const { time, book, names, server } = opened({ contacts });
  let cards = 0;
  const pull = () =>
    outcome(time, (done) => book.contacts(() => cards++, done, { onProblem() {} }));
  assert.match(pull().error.message, /gave 59 of the 60 entries.*cannot export/);
  assert.equal([cards, names({ first: 5 }).length], [59, 55]);
  const get = server.get.bind(server);
  server.get = (request) => (request.number(4) ? {} : get(request));
  assert.match(pull().error.message, /gave 0 of the 60 entries.*sharing of contacts may be off/);
});

test("a book without even its owner is not shared, whether or not its size is told", () => {
  const { time, book, server } = opened({ contacts: [] });
  const pull = () => outcome(time, (done) => book.contacts(assert.unreachable, done)).error;
  const errors = [pull(), outcome(time, (done) => book.nameOf("1", done)).error];
  server.get = () => ({});
  for (const error of [...errors, pull()]) assert.match(error.message, /empty book: turn on/);
});

test("favourites are a list like the others", () => {
  const contacts = madeUpContacts(130).map((contact, index) => ({
    ...contact,
    emails: ["a@example.org"],
    starred: index % 2,
  }));
  const { time, book, android, server } = opened({ contacts });
  const list = (range) => itemsOf(time, (each, done) => book.favourites(each, done, range));
  assert.equal(namesOf(list()), namesOf(contacts.filter(({ starred }) => starred)));
  assert.equal(
    list({ first: 2, count: 1 }).map(({ name, emails }) => [name, emails.length]),
    [["Contact 5", 1]],
  );
  assert.is(
    valueOf(time, (done) => book.size("favourites", done)),
    65,
  );
  android.contacts = madeUpContacts(1);
  assert.equal([list(), android.violations], [[], []]);
  server.get = () => refuseUnless(false, 0xc4);
  assert.throws(list, /does not offer the list "favourites"/);
});

test("a withheld caller has no number, whatever the phone writes in its place", () => {
  const hidden = ["未知号码", "Private", "-1", "-2", "sip:Anonymous@anonymous.invalid"];
  const shown = ["112", "*100#", "+447700900123", "ann@sip.example.org"];
  const calls = [
    { withheld: true },
    ...[...hidden, ...shown].map((number) => ({ number, name: number })),
  ];
  const { time, book } = opened({
    calls: calls.map((call) => ({ kind: "MISSED", time: "", ...call })),
  });
  assert.equal(
    itemsOf(time, (each, done) => book.calls("missed", each, done)),
    ["", ...hidden.map(() => ""), ...shown].map((number) => ({ name: "", number, kind: "missed" })),
  );
});

test("a listed name is turned round only if it has the fields of N", () => {
  const { time, book, android } = opened();
  const typed = ["Ann Sample ;)", "Ann;)", "Pizza; Luigi", "a;b;c;d;e;f", "Doe, Jo", "\\o/ \\,"];
  for (const [name, shown] of [
    ...typed.map((text) => [text, text]),
    ["Müller;Éva", "Éva Müller"],
    ["van Dyke;Jo;;Dr.;", "Dr. Jo van Dyke"],
    [";Mum", "Mum"],
  ]) {
    android.contacts = [{ name, numbers: ["1"] }];
    assert.is(
      valueOf(time, (done) => book.nameOf("1", done)),
      shown,
    );
  }
});

test("a peer that tells no size, or knows no pages, gives each card once", () => {
  const contacts = madeUpContacts(120);
  for (const pages of [true, false]) {
    const { server, names, time, book } = opened({ contacts });
    const get = server.get.bind(server);
    server.get = (request) =>
      request.number(4)
        ? get(pages ? request : { ...request, number: (_tag, usual) => usual })
        : {};
    assert.equal(names(), namesOf(contacts));
    assert.match(outcome(time, (done) => book.size("all", done)).error.message, "did not tell");
  }
});

test("a user who takes 29 s is waited for, whatever the timeout for other requests", () => {
  const { pipe, time, book, names } = opened({ thinks: 29_000 }, { timeout: 5000 });
  assert.equal(names(), ["Owner"]);
  pipe.onData = () => {};
  const begin = time.now();
  assert.is(outcome(time, (done) => book.size("contacts", done)).error.code, Faults.TIMEOUT);
  assert.ok(time.now() - begin < 6000);
});

test("refused consent, on Android and on an iPhone, and a peer that is no phone", () => {
  const refuses = (code) => (pipe) =>
    (pipe.onData = () => pipe.write(p.packet(code, [0x10, 0, 4, 0])));
  for (const [traits, script, words] of [
    [{ user: "declines" }, undefined, /^The phone refused access to its contacts: allow it/],
    [{ user: "ignores" }, undefined, /^The phone refused access to its contacts/],
    [{}, refuses(0xc3), /^The phone refused access to its contacts.*settings/],
    [{}, refuses(0xc6), /^The peer offers no access to its contacts/],
    [{}, (pipe) => (pipe.onData = () => {}), /^The phone did not answer the request/],
  ]) {
    const { time, transport, pipe } = wiredPhone("servePhoneBook", traits);
    script?.(pipe);
    const { error, value } = outcome(time, (done) => openPhoneBook(transport, done));
    assert.match(error.message, words);
    assert.equal([value, pipe.closed], [undefined, undefined]);
  }
});

test("a locked phone says so, and serves once it is unlocked", () => {
  const { time, book, android, names } = opened({ locked: true });
  const { error } = outcome(time, (done) => book.contacts(assert.unreachable, done));
  assert.equal([error.code, /may be locked/.test(error.message)], [0xd3, true]);
  android.locked = false;
  assert.equal(names(), ["Owner"]);
});

test("a cut link fails the pull and all that waits behind it", () => {
  const { time, book, pipe } = opened({ contacts: madeUpContacts(200) });
  const heard = [];
  const note = (error) => heard.push(error.message);
  book.contacts(({ name }) => {
    if (name !== "Contact 60") return;
    book.size("contacts", note);
    book.close(() => heard.push("closed"));
    pipe.close();
  }, note);
  time.advance(1000);
  assert.equal(heard, ["The link was lost", "The link was lost", "closed"]);
});

test("an exception in a callback ends that pull alone", () => {
  const { time, book, names } = opened({ contacts: madeUpContacts(60) });
  const fail = () => assert.unreachable("mine");
  assert.match(outcome(time, (done) => book.contacts(fail, done)).error.message, "mine");
  assert.is(names().length, 60);
});

test("bad arguments are refused in words, before anything is sent", () => {
  const { book, android, time } = opened();
  const never = assert.unreachable;
  assert.throws(() => book.size("pb", never), /A book is one of contacts, missed/);
  assert.throws(() => book.calls("contacts", never, never), /A call list is one of/);
  assert.throws(() => book.nameOf("", never), /A number is text/);
  for (const range of [{ first: -1 }, { count: 1.5 }, { count: 70_000 }, { first: "1" }])
    assert.throws(() => book.contacts(never, never, range), /whole numbers/);
  time.advance(100);
  assert.equal(android.requests, []);
});

test.run();
