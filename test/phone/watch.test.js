// watchMessages against the model of Android, over the Bluetooth host.

import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { bonds, connectToPhoneBook, watchMessages } from "tiny-obex";
import * as p from "../support/packets.js";
import { fuzz } from "../support/rig.js";
import { mmsOf } from "./MessageServer.js";
import { Refusal } from "./ObexServer.js";
import { itemsOf, outcome, pairFromPhone, radioRig, valueOf } from "./rig.js";

const MINUTE = 60_000;

function watching(world, options) {
  const { host, handset, time } = world;
  const [texts, failures] = [[], []];
  const watch = watchMessages(host, ({ text }) => texts.push(text), {
    address: handset.address,
    onError: ({ message }) => failures.push(message),
    ...options,
  });
  time.advance(1000);
  return { texts, failures, watch };
}

const receive = ({ android }, text, more) => android.receive({ number: "1", text, ...more });

/** A time of the phone's clock, so many seconds after ten. */
const at = (seconds) =>
  new Date(Date.UTC(2026, 2, 20, 10, 0, seconds)).toISOString().replace(/[-:]|\..*/g, "");
const numbered = (word, count) => Array.from({ length: count }, (_, index) => `${word} ${index}`);

/** A watch on a phone that has some old, unread texts. */
function watched(oldCount = 0, traits, options) {
  const world = radioRig(traits);
  numbered("old", oldCount).forEach((text, index) =>
    world.android.store({ number: "1", text, time: at(index - oldCount) }),
  );
  const { controller, handset, time } = world;
  let clock = 0;
  return {
    ...world,
    ...watching(world, options),
    arrive: (text, more) => receive(world, text, { time: at(++clock), ...more }),
    away(meanwhile) {
      controller.inRange = [];
      controller.disconnect(0x08);
      time.advance(1000);
      meanwhile();
      controller.inRange = [handset];
      time.advance(90_000);
    },
  };
}

test("nobody types an address: the phone that has paired last is called", async () => {
  const world = radioRig();
  const { time, host, handset } = world;
  assert.match(
    outcome(time, (done) => connectToPhoneBook(host, done)).error.message,
    "No phone has paired",
  );
  const { texts, failures } = watching(world, { address: undefined });
  host.discoverable(MINUTE);
  await pairFromPhone(world, (condition) => time.runUntil(condition));
  time.advance(5000);
  receive(world, "hello");
  const book = valueOf(time, (done) => connectToPhoneBook(host, done));
  assert.is(itemsOf(time, (each, done) => book.contacts(each, done))[0].name, "Owner");
  assert.equal([bonds(host), texts, failures], [[handset.address], ["hello"], []]);
  world.assertClean();
});

test("each new text is a callback, on a link that outlasts any silence", () => {
  const world = radioRig();
  const { time, handset, android } = world;
  android.store({ number: "1", text: "old" });
  const events = [];
  const { texts, failures, watch } = watching(world, { onEvent: ({ type }) => events.push(type) });
  for (const text of ["a", "b"]) receive(world, text);
  receive(world, "a picture", { type: "MMS" });
  time.advance(10 * MINUTE);
  receive(world, "c");
  time.advance(1000);
  assert.equal([texts, failures, handset.links], [["a", "b", "a picture", "c"], [], 1]);
  assert.equal(
    [events, handset.opened],
    [
      ["SMS_GSM", "SMS_GSM", "MMS", "SMS_GSM"],
      [52, 21],
    ],
  );
  watch.stop();
  time.advance(5 * MINUTE);
  assert.equal([handset.linked, handset.links, world.controller.scan], [false, 1, 0]);
  world.assertClean();
});

test("the link comes back, and what came meanwhile is reported once, in order", () => {
  const world = radioRig();
  const { time, controller, handset, android } = world;
  android.store({ number: "1", text: "old" });
  const { texts, failures } = watching(world);
  receive(world, "a");
  time.advance(100);
  // The link goes between an event and the reading of its message.
  handset.pipes.get(52).onData = () => controller.disconnect(0x08);
  controller.inRange = [];
  receive(world, "b");
  time.advance(100);
  receive(world, "c");
  receive(world, "seen on the phone", { read: true });
  time.advance(10 * MINUTE);
  controller.inRange = [handset];
  // This one is both in the listing and in an event.
  time.runUntil(() => android.subscribed, 2 * MINUTE);
  android.report("NewMessage", android.messages[1]);
  receive(world, "d");
  time.advance(1000);
  assert.equal(texts, ["a", "b", "c", "d"]);
  assert.equal(
    [...new Set(failures)],
    ["The link was lost", `No connection to ${handset.address} (HCI status 0x04)`],
  );
  assert.ok(failures.length < 20, "it calls ever more slowly");
  controller.restart();
  time.advance(2 * MINUTE);
  receive(world, "e");
  time.advance(1000);
  assert.equal([texts.slice(4), handset.pairings], [["e"], 1]);
});

test("a reply that is not OBEX costs the link, and no text", () => {
  const world = radioRig();
  const { texts, failures } = watching(world);
  const pipe = world.handset.pipes.get(52);
  pipe.onData = () => pipe.write(p.hex("a0 0001"));
  receive(world, "a");
  world.time.advance(MINUTE);
  receive(world, "b");
  world.time.advance(1000);
  assert.equal([texts, failures], [["a", "b"], ["The peer's reply is not valid OBEX"]]);
});

test("a user who declines is named as the cause, and may allow it later", () => {
  const world = radioRig({ user: "declines" });
  const { time, android, handset, host } = world;
  const { address } = handset;
  assert.match(
    outcome(time, (done) => connectToPhoneBook(host, done, { address })).error.message,
    "refused access",
  );
  assert.not.ok(handset.linked);
  const { texts, failures } = watching(world);
  assert.match(failures[0], "its user may have declined");
  Object.assign(android, { user: "allows", thinks: 24_000 });
  time.advance(MINUTE);
  receive(world, "a");
  time.advance(1000);
  assert.equal([texts, failures.length], [["a"], 1]);
});

test("a group text is reported with its text and subject, and a picture by its name", () => {
  const world = radioRig();
  const heard = [];
  watchMessages(world.host, (message) => heard.push(message), { address: world.handset.address });
  world.time.advance(1000);
  for (const mms of [
    { number: "+447700900123", name: "Zoë", to: ["1", "2"], parts: ["Dinner at 7?\n\nTo: all 😀"] },
    { number: "ann1984@example.org", subject: "Café", parts: ["<IMG_1.jpg>", "Look"] },
  ])
    world.android.receive(mmsOf(mms));
  world.time.advance(1000);
  assert.equal(
    heard.map(({ sender, subject, text }) => [sender, subject, text]),
    [
      ["+447700900123", undefined, "Dinner at 7?\n\nTo: all 😀"],
      ["ann1984@example.org", "Café", "<IMG_1.jpg>\nLook"],
    ],
  );
  world.assertClean();
});

test("a handle that is used again is a new text, even with the same words", () => {
  const { android, time, texts, failures, arrive, away } = watched(12);
  const handles = [arrive("code")];
  const replace = (text) => (android.erase(handles[0]), handles.push(arrive(text)));
  time.advance(1000);
  away(() => replace("while away"));
  away(() => replace("while away"));
  replace("while away");
  time.advance(1000);
  // Deleted and replaced between two of Android's own looks, which makes no event at all.
  android.messages.shift();
  handles.push(android.store({ number: "1", text: "untold", time: at(99) }));
  time.advance(MINUTE);
  assert.equal(texts, ["code", "while away", "while away", "while away", "untold"]);
  assert.equal([new Set(handles).size, failures], [1, []]);
});

test("texts that differ as little as codes do are told apart, under one handle and one time", () => {
  const { android, time, texts } = watched();
  const codes = ["123456", "123465", "213456", "123457", "023456", "654321", "123456 "];
  for (const code of codes) {
    android.messages = [];
    android.store({ number: "1", text: `Your code is ${code}` });
    time.advance(MINUTE);
  }
  assert.equal(
    texts,
    codes.map((code) => `Your code is ${code}`),
  );
});

for (const count of [9, 10, 11, 20, 75]) {
  test(`a backlog of ${count} texts comes whole and in order, in small pages`, () => {
    for (const oldCount of [0, 25]) {
      const { android, texts, failures, arrive, away } = watched(oldCount);
      away(() => numbered("new", count).forEach((text) => arrive(text)));
      assert.equal([texts, failures], [numbered("new", count), []]);
      assert.ok(android.requests.every(({ number }) => number(1, 0) <= 10));
    }
  });
}

test("deletions, another time zone and other handles make no old text news", () => {
  const { android, time, texts, arrive, away } = watched(60);
  android.messages.slice(0, 15).forEach(({ handle }) => android.erase(handle));
  time.advance(2 * MINUTE);
  away(() => {
    for (const message of android.messages) message.time = message.time.replace("T09", "T14");
    android.messages.splice(3, 2);
    arrive("east", { time: at(5 * 3600) });
  });
  away(() => android.messages.forEach((message, index) => (message.handle = "AB" + index)));
  assert.equal(texts, ["east"]);
});

test("a text that is dated before the ten newest is reported by its event, once", () => {
  const { android, time, texts, arrive, away } = watched(30);
  arrive("late", { time: at(-25) });
  time.advance(1000);
  android.report("NewMessage", android.messages[0]);
  away(() => {});
  assert.equal(texts, ["late"]);
});

test("a channel for events that closes is opened again, and nothing between is missed", () => {
  const { android, handset, time, texts, failures, arrive } = watched(3);
  android.loseEvents();
  arrive("between", { read: true });
  time.advance(10_000);
  assert.equal([texts, android.subscribed], [["between"], true]);
  time.advance(5000);
  arrive("after");
  time.advance(200);
  assert.equal([texts, failures, handset.links], [["between", "after"], [], 1]);
});

test("a channel that fails in silence is noticed by the first text without an event", () => {
  const { android, time, texts, arrive } = watched(3);
  time.advance(5000);
  android.loseEvents(true);
  arrive("untold");
  time.advance(75_000);
  arrive("told");
  time.advance(200);
  assert.equal(texts, ["untold", "told"]);
});

test("a phone that never opens the channel is polled, said to be so, and asked again", () => {
  const world = radioRig();
  const { android, time } = world;
  const { dialBack } = android;
  android.dialBack = undefined;
  const { texts, failures } = watching(world);
  time.advance(5 * MINUTE);
  receive(world, "polled");
  time.advance(10_000);
  assert.equal([texts, failures.length], [["polled"], 1]);
  assert.match(failures[0], "sends no events");
  android.dialBack = dialBack;
  time.advance(MINUTE);
  assert.equal([android.subscribed, world.handset.links], [true, 1]);
});

test("a text between the channel's opening and Android's first look is not missed", () => {
  const { time, texts, arrive } = watched(3, { observerDelay: 1500 });
  arrive("early");
  time.advance(2000);
  assert.equal(texts, ["early"]);
});

test("a locked phone is subscribed to, and what it could not give comes after the unlock", () => {
  const { android, handset, time, texts, failures, arrive } = watched(3, { locked: true });
  time.advance(5 * MINUTE);
  assert.equal([android.subscribed, handset.links, failures.length], [true, 1, 1]);
  arrive("while locked");
  time.advance(5 * MINUTE);
  android.unlock();
  time.advance(1000);
  arrive("after");
  time.advance(1000);
  assert.equal(texts, ["while locked", "after"]);
  assert.ok(
    failures.every((words) => words.includes("may be locked")),
    failures.join(),
  );
});

/** A phone whose message server passes each GET through `filter(request, get)`. */
function withGets(filter) {
  const world = radioRig();
  const serve = world.android.serveMessages.bind(world.android);
  world.android.serveMessages = (pipe) => {
    const server = serve(pipe);
    const get = server.get.bind(server);
    server.get = (request) => filter(request, get);
  };
  return { ...world, ...watching(world) };
}
const isListing = ({ type }) => type === "x-bt/MAP-msg-listing";

test("without any listing, events alone bring each text once", () => {
  for (const answer of [
    () => ({ body: "<html>" }),
    () => {
      throw new Refusal(0xd1);
    },
  ]) {
    const world = withGets((request, get) => (isListing(request) ? answer() : get(request)));
    const { android, time, texts, failures } = world;
    const handle = receive(world, "a");
    android.report("NewMessage", android.messages[0]);
    time.advance(1000);
    android.erase(handle);
    receive(world, "a");
    time.advance(3 * MINUTE);
    assert.equal([texts, failures.length, world.handset.links], [["a", "a"], 1, 1]);
  }
});

test("a phone that lists only its ten newest gives those of a backlog", () => {
  const world = withGets((request, get) =>
    get({ ...request, number: (tag, usual) => (tag === 2 ? 0 : request.number(tag, usual)) }),
  );
  numbered("new", 12).forEach((text, index) =>
    world.android.store({ number: "1", text, time: at(index) }),
  );
  world.time.advance(3 * MINUTE);
  assert.equal(world.texts, numbered("new", 12).slice(2));
});

test("a text that cannot be read is tried three times, and holds up no other", () => {
  let tries = 0;
  const world = withGets((request, get) =>
    request.name === "0400000000000101" ? (tries++, { body: "nonsense" }) : get(request),
  );
  for (const text of ["a", "b"]) receive(world, text);
  world.time.advance(10 * MINUTE);
  assert.equal([world.texts, tries], [["b"], 3]);
  const words = "The message is not a bMessage";
  assert.equal(world.failures, [
    words,
    words,
    `${words}, so the text 0400000000000101 is passed over`,
  ]);
});

test("a text outlasts nine links that are lost while it is read, and is named after ten", () => {
  for (const [cuts, expected, last] of [
    [9, ["a", "b"], "The link was lost"],
    [Infinity, ["b"], "The link was lost, so the text 0400000000000101 is passed over"],
  ]) {
    let tries = 0;
    const world = withGets((request, get) => {
      if (request.name !== "0400000000000101" || tries++ >= cuts) return get(request);
      world.time.after(0, () => world.controller.disconnect(0x08));
      return { ...get(request), delay: 1000 };
    });
    for (const text of ["a", "b"]) receive(world, text);
    world.time.advance(20 * MINUTE);
    assert.equal([world.texts, tries, world.failures.at(-1)], [expected, 10, last]);
  }
});

test("a program may delete each text, or throw, and still hears of the next", () => {
  const world = radioRig();
  const texts = [];
  const onMessage = ({ text, handle }, box) => {
    texts.push(text);
    box.mark(handle, "deleted", () => {});
    if (text === "new 3") throw new Error("mine");
  };
  watchMessages(world.host, onMessage, { address: world.handset.address });
  world.time.advance(1000);
  numbered("new", 40).forEach((text, index) => receive(world, text, { time: at(index) }));
  const thrown = [];
  for (let round = 0; round < 2; round++) {
    try {
      world.time.advance(2 * MINUTE);
    } catch (error) {
      thrown.push(error.message);
    }
  }
  assert.equal([texts, [...thrown, ...world.errors]], [numbered("new", 40), ["mine"]]);
});

test("a phone that has removed the pairing is not asked again, until its user pairs", async () => {
  const { android, handset, host, time, texts, failures, away, ...world } = watched();
  away(() => (handset.key = undefined));
  time.advance(10 * MINUTE);
  assert.equal([handset.pairings, android.subscribed], [1, false]);
  assert.equal(
    [...new Set(failures)],
    ["The phone is not paired: pair from its Bluetooth settings"],
  );
  handset.pairings = 0;
  host.discoverable(MINUTE);
  await pairFromPhone({ ...world, handset }, (condition) => time.runUntil(condition));
  world.arrive("back");
  time.advance(2 * MINUTE);
  assert.equal(texts, ["back"]);
});

test("a watch begins no pairing with a phone that had one, and only one with a new phone", () => {
  const offers = ({ controller }) => controller.commands.filter((code) => code === 0x042b).length;
  const stranger = radioRig();
  stranger.handset.declines = true;
  watching(stranger);
  stranger.time.advance(10 * MINUTE);
  const former = radioRig();
  former.open(connectToPhoneBook).close();
  former.time.advance(1000);
  former.handset.key = undefined;
  watching(former);
  former.time.advance(10 * MINUTE);
  assert.equal([offers(stranger), offers(former), former.handset.pairings], [1, 1, 1]);
});

const step = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.tuple(fc.constantFrom("text", "chat", "same"), fc.constantFrom(1, 1, 2, 14)),
  },
  {
    weight: 3,
    arbitrary: fc.tuple(fc.constant("wait"), fc.constantFrom(1, 3, 10, 30, 500, 15_000)),
  },
  { weight: 2, arbitrary: fc.tuple(fc.constant("erase"), fc.constantFrom(1, 1, 3, 12)) },
  {
    weight: 3,
    arbitrary: fc.tuple(fc.constantFrom("cut", "close", "mute", "lock", "unlock", "repeat")),
  },
);

test("whatever befalls the link, the channel and the inbox, each text is reported once", () =>
  fc.assert(
    fc.property(
      fc.constantFrom(0, 4, 40),
      fc.array(step, { maxLength: 30, size: "max" }),
      (oldCount, steps) => {
        const { android, controller, handset, time, texts, arrive } = watched(oldCount);
        const sent = [];
        const send = (text, more) => (sent.push(text), arrive(text, more));
        const actions = {
          text: () => send(`text ${sent.length}`),
          chat: (text = `chat ${sent.length}`) => send(text, mmsOf({ number: "1", parts: [text] })),
          same: () => send("ok"),
          // A user takes a second over it. What the program has not had by then, nobody could report.
          erase() {
            time.advance(1000);
            if (texts.length === sent.length && android.messages.length)
              android.erase(android.messages[0].handle);
          },
          cut: () => handset.linked && controller.disconnect(0x08),
          close: () => android.loseEvents(),
          mute: () => android.subscribed && android.loseEvents(true),
          lock: () => (android.locked = true),
          unlock: () => android.unlock(),
          repeat: () =>
            sent.length &&
            android.messages[0]?.time > at(0) &&
            android.report("NewMessage", android.messages[0]),
        };
        for (const [name, amount = 1] of steps) {
          if (name === "wait") time.advance(amount);
          else for (let count = 0; count < amount; count++) actions[name]();
        }
        android.unlock();
        time.advance(3 * MINUTE);
        assert.equal([texts.toSorted(), android.violations], [sent.toSorted(), []]);
      },
    ),
    fuzz(400),
  ));

test.run();
