import { test } from "uvu";
import * as assert from "uvu/assert";
import { checkedClient, ClientSession, connectToFolders, Faults, streamOfBytes } from "tiny-obex";
import * as p from "../support/packets.js";
import { BOARDS, collector, finish, rejection, rig, sameBytes, sweep } from "../support/rig.js";

const DATA = p.sample(100_000);
const SEEDS = sweep(100, 2);
const roomy = (name, options) => rig(name, { checked: true, storage: 512 * 1024, ...options });

function session({ board, time }, options) {
  const client = new ClientSession(board.uart.transport(), { parts: [checkedClient(options)] });
  const run = (start) => finish(time, start).error;
  return {
    client,
    connect: () => run((done) => connectToFolders(client, done)),
    put: (name, data) =>
      run((done) => client.put({ name, length: data.length }, streamOfBytes(data), done)),
    get: (name, sink) => run((done) => client.get({ name }, () => sink, done)),
  };
}

/** Runs `transfer` with the link cut after `bytes` more, and returns the traffic that it took. */
async function trafficOf({ board }, transfer, bytes) {
  const traffic = () => board.uart.bytesToBoard + board.uart.bytesToHost;
  const start = traffic();
  if (bytes) board.uart.faults.cutAfter = start + bytes;
  await transfer();
  return traffic() - start;
}

for (const name of BOARDS) {
  test(`${name}: with 1 byte in 10,000 damaged or dropped, 100 kB arrive exact for ${SEEDS.length} seeds`, async () => {
    let resends = 0;
    for (const seed of SEEDS) {
      const all = await roomy(name, { seed, faults: { flip: 0.00005, drop: 0.00005 }, chunk: 400 });
      const { connect, put, get } = session(all, { required: true, onResend: () => resends++ });
      const sink = collector();
      assert.equal(
        [connect(), put("a.bin", DATA), get("a.bin", sink)],
        [undefined, undefined, undefined],
        `seed ${seed}`,
      );
      sameBytes(all.board.files().get("a.bin"), DATA);
      sameBytes(sink.data, DATA);
    }
    assert.ok(resends > 15 * SEEDS.length, "the line was noisy");
  });

  test(`${name}: a far worse line, with repeats and stalls, still damages nothing`, async () => {
    for (const seed of sweep(30, 4, name)) {
      const faults = {
        flip: 0.001,
        drop: 0.0005,
        repeat: 0.001,
        stall: 0.0003,
        stallMs: seed % 2 ? 700 : 2500,
      };
      const all = await roomy(name, { seed, faults, maxPacket: 255, baud: 115200 });
      const { connect, put, get } = session(all, { required: true });
      const [data, sink] = [p.sample(3000, seed), collector()];
      assert.equal(
        [connect(), put("a.bin", data), get("a.bin", sink)],
        [undefined, undefined, undefined],
        `seed ${seed}`,
      );
      sameBytes(sink.data, data);
    }
  });

  test(`${name}: a PUT and a GET cut at 90% resend under 15%`, async () => {
    const all = await roomy(name);
    const client = await all.connect();
    const put = await trafficOf(all, () => all.time.drive(client.put("a.bin", DATA)), 90_000);
    const get = await trafficOf(
      all,
      async () => sameBytes(await all.time.drive(client.get("a.bin")), DATA),
      90_000,
    );
    assert.is(all.board.uart.faults.cutAfter, undefined, "the link was cut");
    for (const traffic of [put, get])
      assert.ok(traffic - 90_000 < 15_000, `${traffic} bytes in all`);
  });

  test(`${name}: another client resumes a PUT, but never onto different content`, async () => {
    const changed = Buffer.from(DATA).fill(0, 10, 11);
    for (const [next, file, resumed] of [
      [DATA, "a.bin", true],
      [changed, "a.bin", false],
      [DATA, "b.bin", false],
    ]) {
      const all = await roomy(name);
      const first = session(all);
      first.connect();
      await trafficOf(
        all,
        () => assert.is(first.put("a.bin", DATA).code, Faults.LINK_LOST),
        50_000,
      );
      all.time.advance(60_000);
      assert.equal([...all.board.files().keys()], []);
      const second = session(all);
      second.connect();
      assert.is((await trafficOf(all, () => assert.not(second.put(file, next)))) < 60_000, resumed);
      assert.equal(
        all.board.rawNames().filter((path) => path !== ".bootcde"),
        [file],
      );
      sameBytes(all.board.files().get(file), next);
    }
  });

  test(`${name}: like changes 512 bytes apart are neither resumed onto nor taken for the same`, async () => {
    const twin = DATA.map((byte, at) => (at === 100 || at === 612 ? byte ^ 1 : byte));
    const all = await roomy(name);
    const { connect, put } = session(all);
    connect();
    await trafficOf(all, () => put("a.bin", DATA), 50_000);
    all.time.advance(5000);
    assert.equal([connect(), put("a.bin", twin)], [undefined, undefined]);
    sameBytes(all.board.files().get("a.bin"), twin);
    const client = await all.connect();
    const matches = (content) => all.time.drive(client.matches("a.bin", content));
    const traffic = await trafficOf(all, async () =>
      assert.equal([await matches(twin), await matches(DATA)], [true, false]),
    );
    assert.ok(traffic < 2000, `${traffic} bytes`);
  });

  test(`${name}: a GET starts again if the file has changed meanwhile`, async () => {
    const all = await roomy(name, { files: { "a.bin": DATA } });
    const changed = Buffer.from(DATA).fill(0, 10, 11);
    const client = await all.connect({ onRetry: () => all.board.setFile("a.bin", changed) });
    await trafficOf(
      all,
      async () => sameBytes(await all.time.drive(client.get("a.bin")), changed),
      50_000,
    );
    assert.not(all.board.openFiles);
  });

  test(`${name}: an interrupted PUT is let go after ABORT, or after five minutes`, async () => {
    const all = await roomy(name);
    const { client, connect, put } = session(all);
    const stored = () => all.board.rawNames().filter((path) => path !== ".bootcde").length;
    connect();
    finish(all.time, (done) =>
      client.put(
        { name: "a.bin", length: 1e5, onProgress: (bytes) => bytes > 5000 && client.abort() },
        streamOfBytes(DATA),
        done,
      ),
    );
    assert.is(stored(), 0);
    await trafficOf(all, () => put("a.bin", DATA), 5000);
    all.time.advance(200_000);
    assert.ok(stored());
    all.time.advance(140_000);
    assert.equal([stored(), all.board.awake], [0, false]);
  });

  test(`${name}: other peers see plain OBEX, before and after a checked one`, async () => {
    const all = await roomy(name);
    const { onData } = all.board.uart;
    for (const [opening, reply] of [
      [p.connect(), /^a0000c10000400cb.{8}$/],
      [p.hex("ff0008cb41545a0d"), /^a00003$/],
    ]) {
      assert.not(session(all, { required: true }).connect());
      all.board.uart.onData = onData;
      assert.match(p.toHex(all.raw.ask(opening)), reply);
      assert.is(p.toHex(all.raw.ask(p.packet(0x82, p.name("a.bin"), p.endOfBody("1")))), "a00003");
    }
  });
}

test("the wire format: a seal on each packet, a repeat answered from memory, and 'again'", async () => {
  const { raw, board } = await roomy("kaluma");
  sameBytes(raw.ask(p.sealed(p.connect(), 1)), p.sealed(p.hex("a0000e10000400cb00000001b801"), 1));
  const put = p.sealed(p.packet(0x82, p.name("a.bin"), p.endOfBody("1")), 2);
  for (let count = 0; count < 2; count++) {
    sameBytes(raw.ask(put), p.sealed(p.packet(0xa0), 2));
    sameBytes(raw.ask(Buffer.from(put).fill(0x62, 7, 8)), p.sealed(p.packet(0xc0), 0));
  }
  assert.equal(board.rawNames(), ["a.bin"]);
});

test("a repeat gets its old reply however late it comes, and whatever noise came first", async () => {
  for (const name of BOARDS) {
    const { raw, board, time } = await roomy(name);
    raw.expect(p.sealed(p.connect(), 1), 0xa0);
    raw.expect(p.sealed(p.packet(0x02, p.name("a.bin"), p.body("1")), 2), 0x90);
    const last = p.sealed(p.packet(0x82, p.endOfBody("2")), 3);
    const flipped = Buffer.from(last).fill(0x33, 6, 7);
    raw.expect(last, 0xa0);
    for (const noise of [[], flipped, last.subarray(0, 5), Buffer.from("ATZ\r")]) {
      time.advance(3_600_000);
      raw.write(Buffer.from(noise));
      time.advance(3000);
      raw.reset();
      sameBytes(raw.ask(last), p.sealed(p.packet(0xa0), 3));
    }
    assert.equal([...board.files().keys()], ["a.bin"]);
    // The line is free by now, so a plain peer needs no CONNECT.
    assert.is(p.toHex(raw.ask(p.packet(0x82, p.name("b.bin"), p.endOfBody("1")))), "a00003");
  }
});

test("a CONNECT that is repeated at once keeps its ID, and the same one later starts afresh", async () => {
  const { raw, time } = await roomy("kaluma");
  const id = () => p.headerOf(raw.ask(p.sealed(p.connect(), 1)), 0xcb, 7).readUInt32BE();
  assert.equal([id(), id(), (time.advance(60_000), id())], [1, 1, 2]);
});

test("no single fault in the first CONNECT or its reply ends in a plain session", async () => {
  const faults = [
    (bytes, at) => bytes.toSpliced(at, 1),
    (bytes, at) => bytes.toSpliced(at, 0, bytes[at]),
    ...Array.from({ length: 8 }, (_, bit) => (bytes, at) => bytes.with(at, bytes[at] ^ (1 << bit))),
  ];
  for (const [method, length] of [
    ["write", 33],
    ["writeFromBoard", 38],
  ]) {
    for (const fault of faults) {
      for (const at of sweep(length, 5, faults.indexOf(fault))) {
        const all = await roomy("kaluma");
        const { uart } = all.board;
        uart[method] = (bytes, start) => (
          delete uart[method],
          uart[method](Uint8Array.from(fault([...bytes], at)), start)
        );
        const { connect, put } = session(all, { required: true });
        assert.equal(
          [connect(), put("a.bin", p.sample(9))],
          [undefined, undefined],
          `${method} ${faults.indexOf(fault)} at ${at}`,
        );
      }
    }
  }
});

test("files that end in their own CRC-32 are told apart", async () => {
  const [one, two] = [1, 2].map((seed) => {
    const record = p.sample(100, seed);
    return Buffer.concat([record, p.crc32(record).reverse(), p.sample(5000, 9)]);
  });
  sameBytes(p.crc32(one), p.crc32(two));
  const all = await roomy("kaluma");
  const { connect, put } = session(all);
  connect();
  await trafficOf(all, () => put("a.bin", one), 3000);
  all.time.advance(5000);
  assert.equal([connect(), put("a.bin", two)], [undefined, undefined]);
  sameBytes(all.board.files().get("a.bin"), two);
});

test("against a plain board it falls back, unless checks are required", async () => {
  const { connect, time } = await rig("espruino");
  assert.match(
    (await rejection(connect({ checked: "required" }))).message,
    /does not offer checked/,
  );
  const client = await connect();
  await time.drive(client.put("a.bin", "1"));
  assert.is(client.checked, false);
});

test("a slow plain server that answers both CONNECTs does not put the client out of step", async () => {
  const all = await rig("espruino");
  all.board.stall(3000);
  const { connect, get } = session(all);
  assert.equal([connect(), get("missing", collector()).code], [undefined, 0xc4]);
});

test.run();
