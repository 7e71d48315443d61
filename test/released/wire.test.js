// Today's ends against each release's: recorded, and live on the model.

import { test } from "uvu";
import * as assert from "uvu/assert";
import * as obex from "tiny-obex/node";
import { VirtualTime } from "tiny-obex/sim";
import * as p from "../support/packets.js";
import { openEnd, rawServer, rejection, rig, sameBytes } from "../support/rig.js";
import { CONTENT, converse, KEPT, PASSWORD, startServer, withFixedNonces } from "./conversation.js";
import { fixture, fixtureText, releasedClient, releasedFirmware, RELEASES } from "./fixtures.js";

const [CONNECTION_ID, SEQUENCE, CRC, BODY, END_OF_BODY] = [0xcb, 0xb7, 0xf7, 0x48, 0x49];
/** The releases' fingerprint, and the offer that goes with it. Neither is heeded or made any more. */
const [OFFSET, OLD_FINGERPRINT] = [0xf5, 0xf6];
const conversationOf = (release) =>
  Object.values(fixture("conversation", release)).map((side) => side.map(p.hex));

function eachRelease(title, check) {
  for (const release of RELEASES) test(`${release}: ${title}`, () => check(release));
}

/** Where the headers begin, in a request of this opcode or in its reply. */
const startOf = (opcode, isRequest) => (opcode === 0x80 ? 7 : isRequest && opcode === 0x85 ? 5 : 3);

/**
 * Each packet is sealed, and has the recorded one's code and headers. It may have more headers,
 * any Connection ID, and so another share of the body.
 */
function assertSays(packets, recorded, requests) {
  const areRequests = recorded === requests;
  assert.is(packets.length, recorded.length, "the number of packets");
  const bodies = [[], []];
  packets.forEach((packet, index) => {
    const start = startOf(requests[index][0], areRequests);
    const [now, then] = [packet, recorded[index]].map((one, side) =>
      p.headersOf(one, start).flatMap(([id, value]) => {
        if (id === BODY || id === END_OF_BODY) bodies[side].push(value);
        const pinned = ![CONNECTION_ID, CRC, BODY, OFFSET, OLD_FINGERPRINT].includes(id);
        return pinned ? [`${id.toString(16)}:${id === END_OF_BODY ? "" : p.toHex(value)}`] : [];
      }),
    );
    const context = `packet ${index}, ${p.toHex(packet)}`;
    const fields = (one) => [one[0], p.toHex(one.subarray(3, start))];
    assert.equal(fields(packet), fields(recorded[index]), context);
    assert.equal(
      then.filter((header) => !now.includes(header)),
      [],
      context,
    );
    assert.equal([packet.at(-7), packet.at(-5)], [SEQUENCE, CRC], context);
    sameBytes(packet.subarray(-4), p.crc32(packet.subarray(0, -4)), context);
  });
  sameBytes(Buffer.concat(bodies[0]), Buffer.concat(bodies[1]));
}

function withConnectionId(request, id) {
  const copy = Buffer.from(request);
  const at = startOf(request[0], true);
  if (copy[at] === CONNECTION_ID) id.copy(copy, at + 1);
  p.crc32(copy.subarray(0, -4)).copy(copy, copy.length - 4);
  return copy;
}

eachRelease("the server answers the recorded requests as the release did", (release) => {
  const [requests, replies] = conversationOf(release);
  const answers = withFixedNonces(() => {
    const { raw } = rawServer((transport) => startServer(obex, transport));
    let id;
    return requests.map((request) => {
      const reply = raw.ask(withConnectionId(request, id));
      assert.ok(reply, `no reply to ${p.toHex(request)}`);
      if (request[0] === 0x80) id = p.headerOf(reply, CONNECTION_ID, 7);
      return reply;
    });
  });
  const resuming = requests.findIndex((one) => one[0] === 0x83 && p.headerOf(one, OFFSET));
  const fresh = p.bodyOf([answers[resuming]]);
  assert.not(p.headerOf(answers[resuming], OFFSET));
  sameBytes(fresh, CONTENT.subarray(0, fresh.length || 1), "that GET starts afresh");
  assertSays(...[answers, replies, requests].map((side) => side.toSpliced(resuming, 1)));
});

eachRelease("the client asks as the release did, and takes the recorded replies", (release) => {
  const [requests, replies] = conversationOf(release);
  const time = new VirtualTime();
  const { transport, far } = openEnd(time);
  const waiting = [...replies];
  far.onPacket = () => waiting.length && far.write(waiting.shift());
  const { whole, rest } = withFixedNonces(() => converse(obex, transport, time));
  sameBytes(whole, CONTENT);
  sameBytes(rest, CONTENT.subarray(KEPT));
  assertSays(far.sent, requests, requests);
});

const DATA = p.sample(20_000);
const CARD = "BEGIN:VCARD\r\nFN:Owner\r\nEND:VCARD\r\n";
const PINS = { tx: "D28", rx: "D29" };

function releasedBoard(release) {
  const settings = { ...PINS, password: "secret", card: CARD };
  const code = releasedFirmware("espruino-uart", release, settings);
  return rig("espruino", { code, storage: 100_000 });
}

for (const options of [{ checked: "required" }, { checked: false }]) {
  eachRelease(
    `the client with ${JSON.stringify(options)} works the released firmware`,
    async (release) => {
      const { time, connect, board } = await releasedBoard(release);
      const refusal = await rejection(connect({ ...options, password: "wrong" }));
      assert.is(refusal.code, obex.ResponseCodes.OBEX_HTTP_UNAUTHORIZED);
      const client = await connect({ ...options, password: "secret" });
      await time.drive(client.put("é.bin", DATA));
      await time.drive(client.move("é.bin", "a.bin"));
      const listed = await time.drive(client.list());
      assert.equal(listed, [{ name: "a.bin", folder: false, size: DATA.length }]);
      sameBytes(await time.drive(client.get("a.bin")), DATA);
      await time.drive(client.remove("a.bin"));
      assert.equal([await time.drive(client.list()), board.errors], [[], []]);
      const guest = await connect({ ...options, password: "secret", service: "inbox" });
      sameBytes(await time.drive(guest.pullCard()), CARD);
    },
  );
}

/** Cuts the link after 15,000 more bytes, and returns all that the transfer then takes. */
async function trafficWithCut({ board, time }, transfer) {
  const traffic = () => board.uart.bytesToBoard + board.uart.bytesToHost;
  const before = traffic();
  board.uart.faults.cutAfter = before + 15_000;
  await time.drive(transfer());
  assert.is(board.uart.faults.cutAfter, undefined, "the link was never cut");
  return traffic() - before;
}

eachRelease("with its firmware, a cut PUT goes on and a cut GET starts afresh", async (release) => {
  const all = await releasedBoard(release);
  const client = await all.connect({ password: "secret" });
  const put = await trafficWithCut(all, () => client.put("a.bin", DATA));
  const get = await trafficWithCut(all, async () => sameBytes(await client.get("a.bin"), DATA));
  assert.ok(put < 28_000 && get > 34_000, `${put} and ${get} bytes`);
});

/** The releases' fingerprint takes this for DATA, since the two changes lie 512 bytes apart. */
const TWIN = DATA.map((byte, at) => (at === 100 || at === 612 ? byte ^ 1 : byte));

eachRelease("a file on its firmware is compared by reading it back", async (release) => {
  const { time, connect } = await releasedBoard(release);
  const client = await connect({ password: "secret" });
  await time.drive(client.put("a.bin", DATA));
  const matches = (content) => time.drive(client.matches("a.bin", content));
  assert.equal([await matches(DATA), await matches(TWIN)], [true, false]);
  assert.equal([client.checked, client.fingerprints], [true, false]);
});

test("cef3c6a: its client's fingerprint decides nothing, and its transfers still end", async () => {
  const { ObexClient } = releasedClient("cef3c6a");
  const all = await rig("kaluma", { files: { "a.bin": DATA } });
  const { board, time } = all;
  const connect = (options) => time.drive(ObexClient.connect(board.uart.transport(), options));
  const first = await connect({ retries: 0 });
  assert.is(await time.drive(first.matches("a.bin", TWIN)), false);
  await trafficWithCut(all, () => rejection(first.put("b.bin", DATA)));
  time.advance(5000);
  const second = await connect();
  await trafficWithCut(all, () => second.put("b.bin", TWIN));
  sameBytes(board.files().get("b.bin"), TWIN);
  await trafficWithCut(all, async () => sameBytes(await second.get("a.bin"), DATA));
});

// `load` hides the names from the simulator, which would bring today's modules.
const RELEASED_CLIENT = `
  var load = require, obex = load("obex-client"), browse = load("obex-browse"), text = "";
  var client = new obex.ClientSession(obex.uart(Serial1, 115200, ${JSON.stringify(PINS)}), {
    parts: [
      load("obex-checked").checkedClient({ required: true }),
      load("obex-password").passwordClient({ password: "${PASSWORD}", mutual: true }),
    ],
  });
  while (text.length < 1500) text += text.length + ",";
  var got = "", sink = {
    write: function (body) {
      got += String.fromCharCode.apply(null, body.bytes.subarray(body.start, body.end));
      body.drain();
    },
    commit: function (done) { print(got === text ? "same" : "different"); done(); },
  };
  var steps = [
    function (done) { browse.connectToFolders(client, done); },
    function (done) { browse.makeFolder(client, "logs", done); },
    function (done) { client.put({ name: "a", length: text.length }, obex.streamOfText(text), done); },
    function (done) { browse.moveObject(client, "a", "b", done); },
    function (done) { browse.listFolder(client, function (e) { print(e.name, e.size); }, done); },
    function (done) { client.get({ name: "b" }, function () { return sink; }, done); },
    function (done) { client.disconnect(done); },
  ];
  function next(error) {
    if (error || !steps.length) print(error ? error.message : "done");
    else steps.shift()(next);
  }
  next();`;

eachRelease("the released client modules work the server", async (release) => {
  const printed = [];
  const modules = ["obex-client", "obex-browse", "obex-checked", "obex-password"];
  const { board, time } = await rig("espruino", {
    code: RELEASED_CLIENT,
    files: Object.fromEntries(modules.map((name) => [name, fixtureText(`${name}.txt`, release)])),
    storage: 100_000,
    onPrint: (text) => printed.push(text.trim()),
  });
  startServer(obex, board.uart.transport());
  time.advance(10_000);
  assert.equal([printed, board.errors], [["b 1500", "same", "done"], []]);
});

const WINDOW = 0xf9;
const WORD_SUM = 0xf8;

/** Puts, lists and gets a file, and returns the requests and the replies. */
async function roundTrip({ ObexClient }, wire, time) {
  const [requests, replies] = [[], []];
  const line = wire.transport();
  const hear = p.framer((reply) => replies.push(reply));
  const say = p.framer((request) => requests.push(request));
  const transport = {
    ...line,
    listen: (onData, onClose) => line.listen((bytes) => (hear(bytes), onData(bytes)), onClose),
    write: (bytes, length) => (say(bytes.slice(0, length)), line.write(bytes, length)),
  };
  const client = await time.drive(ObexClient.connect(transport));
  await time.drive(client.put("é.bin", DATA));
  const [{ name, size }] = await time.drive(client.list());
  assert.equal([name, size], ["é.bin", DATA.length]);
  sameBytes(await time.drive(client.get("é.bin")), DATA);
  return { requests, replies };
}

/** The word sum and the window came with cef3c6a. Each end meets the other's present form. */
for (const [ends, library, codeOf] of [
  ["its client", () => releasedClient("cef3c6a"), () => undefined],
  ["its firmware", () => obex, (name) => releasedFirmware(name, "cef3c6a")],
]) {
  test(`cef3c6a: ${ends} still gets the word sum on Kaluma`, async () => {
    const { board, time } = await rig("kaluma", { code: codeOf("kaluma-uart") });
    const { requests, replies } = await roundTrip(library(), board.uart, time);
    for (const packet of [requests.at(-1), replies.at(-1)]) assert.is(packet.at(-5), WORD_SUM);
  });

  test(`cef3c6a: ${ends} still has a window over BLE`, async () => {
    const code = codeOf("espruino-ble");
    const firmware = code ? { code } : { firmware: "ble", browse: true };
    const { board, time } = await rig("espruino", { ...firmware, storage: 100_000 });
    board.connectBle();
    const { replies } = await roundTrip(library(), board.ble, time);
    assert.ok(replies.some((reply) => reply[0] === 0x90 && p.headerOf(reply, WINDOW)));
  });
}

test.run();
