import { test } from "uvu";
import * as assert from "uvu/assert";
import {
  ClientSession,
  compressedClient,
  compressedServer,
  connectToFolders,
  fileServices,
  MemoryStore,
  obexError,
  OutgoingBody,
  ServerSession,
  srmClient,
  srmServer,
  streamOfBytes,
} from "tiny-obex";
import { ObexClient } from "tiny-obex/node";
import { VirtualTime } from "tiny-obex/sim";
import { heatshrink } from "../../dist/lib/src/parts/compressed/heatshrink.js";
import { releasedClient, releasedFirmware, RELEASES } from "../released/fixtures.js";
import * as p from "../support/packets.js";
import {
  collector,
  finish,
  joined,
  rawServer,
  rejection,
  rig,
  sameBytes,
  sweep,
} from "../support/rig.js";
import { csvLog } from "../support/texts.js";

const LIMIT = 0xfa;
const [LAST, MORE] = [p.hex("ba01"), p.hex("ba02")];
const LOG = csvLog(16_384);
/** By the format's rules: "a", "b", "c", then 9 bytes from 3 back, and six bits of filling. */
const ABC = { plain: "abcabcabcabc", packed: p.hex("b0d8ac602200") };
/** 15 zero bits copy one byte, and these 15 bytes are eight copies of 64. */
const ZEROS_512 = Buffer.from(
  BigInt("0b" + "000000000111111".repeat(8))
    .toString(16)
    .padStart(30, "0"),
  "hex",
);
const BOARD = { compress: true, checked: true, password: "pw", storage: 200_000 };

function server() {
  const store = new MemoryStore(100_000);
  const parts = [compressedServer()];
  const { raw } = rawServer((link) => new ServerSession(link, fileServices(store), { parts }));
  const connect = (...headers) => raw.expect(p.connectToFolders(1024, ...headers), 0xa0);
  return { raw, connect };
}

test("the codec follows the format", () => {
  sameBytes(heatshrink.pack(Buffer.from(ABC.plain)), ABC.packed);
  sameBytes(heatshrink.unpack(ABC.packed, 12), ABC.plain);
  assert.is(heatshrink.unpack(ABC.packed, 11), undefined);
  sameBytes(heatshrink.unpack(ZEROS_512, 512), Buffer.alloc(512));
});

test("a server packs only for a client that has offered, within that client's limit", () => {
  const { raw, connect } = server();
  assert.not(p.headerOf(connect(), LIMIT, 7));
  raw.put("a.txt", ABC.plain.repeat(2));
  const get = (...id) => raw.ask(p.packet(0x83, ...id, p.name("a.txt")));
  sameBytes(p.bodyOf([get(p.connectionId(1))]), ABC.plain.repeat(2));

  assert.is(p.headerOf(connect(p.u32(LIMIT, 12)), LIMIT, 7).readUInt32BE(), 1024);
  sameBytes(get(p.connectionId(2)), p.packet(0x90, p.length(24), LAST, p.body(ABC.packed)));
  sameBytes(raw.ask(p.packet(0x83)), p.packet(0xa0, LAST, p.endOfBody(ABC.packed)));
  sameBytes(p.bodyOf([get()]), ABC.plain.repeat(2), "the next peer on a UART has not offered");
});

test("a block may come in pieces, between plain bodies", () => {
  const { raw, connect } = server();
  connect(p.u32(LIMIT, 1024));
  raw.expect(p.packet(0x02, p.name("a.txt"), p.length(14), p.body("<")), 0x90);
  raw.expect(p.packet(0x02, MORE, p.body(ABC.packed.subarray(0, 2))), 0x90);
  raw.expect(p.packet(0x02, LAST, p.body(ABC.packed.subarray(2))), 0x90);
  raw.expect(p.packet(0x82, p.endOfBody(">")), 0xa0);
  sameBytes(raw.get("a.txt"), `<${ABC.plain}>`);
});

test("a block that expands past the limit, or is not whole, is refused and stores nothing", () => {
  const { raw, connect } = server();
  const piece = (mark, bytes) => p.packet(0x02, mark, p.body(bytes));
  const atLimit = Buffer.concat([ZEROS_512, ZEROS_512]);
  for (const [packets, code] of [
    [[piece(LAST, Buffer.concat([atLimit, p.hex("0000")]))], 0xcd],
    [[piece(MORE, p.sample(600)), piece(MORE, p.sample(600))], 0xcd],
    [[piece(MORE, ABC.packed), p.packet(0x02, p.body("x"))], 0xc0],
    [[piece(MORE, ABC.packed), p.packet(0x82)], 0xc0],
    [[p.packet(0x82, MORE, p.endOfBody(ABC.packed))], 0xc0],
    [[piece(LAST, [0])], 0xc0],
    [[piece(p.hex("ba03"), ABC.packed)], 0xc0],
  ]) {
    connect(p.u32(LIMIT, 1024));
    raw.expect(p.packet(0x02, p.name("a.bin"), p.body("x")), 0x90);
    packets.forEach((packet, at) => raw.expect(packet, at === packets.length - 1 ? code : 0x90));
    assert.equal(raw.list(), []);
  }
  raw.expect(p.packet(0x82, p.name("a.bin"), LAST, p.endOfBody(atLimit)), 0xa0);
  sameBytes(raw.get("a.bin"), Buffer.alloc(1024));
});

test("bodies of every size and mixture arrive, whatever the packets, with SRM or without", () => {
  const mixture = Buffer.concat([LOG.subarray(0, 1500), p.sample(5000), Buffer.alloc(3000), LOG]);
  for (const maxPacket of [255, 1024, 8192]) {
    for (const streams of [false, true]) {
      const time = new VirtualTime();
      const ends = joined(time, { flowControlled: true });
      const parts = [compressedServer(), srmServer()];
      new ServerSession(ends.server, fileServices(new MemoryStore(1e5)), { maxPacket, parts });
      const client = new ClientSession(ends.client, {
        maxPacket,
        parts: [compressedClient(), ...(streams ? [srmClient()] : [])],
      });
      const run = (start) => assert.not(finish(time, start).error);
      run((done) => connectToFolders(client, done));
      for (const size of [0, 1, 3, 1023, 1024, 1025, 2048, 2600, 7000, mixture.length]) {
        for (const length of [size, undefined]) {
          const [data, sink] = [mixture.subarray(0, size), collector()];
          run((done) => client.put({ name: "a", length }, streamOfBytes(data), done));
          run((done) => client.get({ name: "a" }, () => sink, done));
          sameBytes(sink.data, data, `${size} bytes in packets of ${maxPacket}`);
        }
      }
      for (const sent of [ends.requests, ends.replies]) {
        assert.ok(sent.every(({ length }) => length <= maxPacket));
        assert.ok(sent.some((packet) => packet.includes(LAST)));
      }
    }
  }
});

test("a source may hold bytes back, or fail, while the next block is packed ahead", () => {
  for (const fails of [false, true]) {
    const time = new VirtualTime();
    const ends = joined(time);
    let [at, available] = [0, 0];
    const stream = {
      read(buffer, offset, length) {
        if (fails && at === 3000) throw obexError(0xc9, "Changed");
        const count = LOG.copy(buffer, offset, at, Math.min(at + length, available));
        at += count;
        return count;
      },
      close() {},
    };
    for (let step = 1; step <= 6; step++)
      time.after(100 * step, () => ((available += 1000), stream.onReadable?.()));
    const service = { onGet: () => new OutgoingBody(stream, 6000) };
    new ServerSession(ends.server, [service], { parts: [compressedServer()] });
    const client = new ClientSession(ends.client, { parts: [compressedClient()] });
    const sink = collector();
    finish(time, (done) => client.connect({}, done));
    const { error } = finish(time, (done) => client.get({ name: "a" }, () => sink, done));
    assert.equal([error?.code, sink.state], fails ? [0xc9, "aborted"] : [undefined, "committed"]);
    if (!fails) sameBytes(sink.data, LOG.subarray(0, 6000));
    assert.is(ends.replies.length, ends.requests.length);
  }
});

/** The bytes on the wire for a PUT and for a GET, as shares of the data's size. */
async function shares({ board, time }, data, options, wire = board.uart) {
  const client = await time.drive(ObexClient.connect(wire.transport(), options));
  const shareOf = async (work) => {
    const before = wire.bytesToBoard + wire.bytesToHost;
    await time.drive(work());
    return (wire.bytesToBoard + wire.bytesToHost - before) / data.length;
  };
  const put = await shareOf(() => client.put("a.csv", data));
  sameBytes(board.files().get("a.csv"), data);
  return [put, await shareOf(async () => sameBytes(await client.get("a.csv"), data))];
}

test("with checks and a password, a CSV log takes at most 60% on the wire, and noise no more than plain", async () => {
  const all = await rig("espruino", BOARD);
  for (const share of await shares(all, LOG, { password: "pw" }))
    assert.ok(share <= 0.6, `${share}`);
  for (const share of await shares(all, p.sample(16_384), { password: "pw" }))
    assert.ok(share > 1 && share < 1.06, `${share}`);
  for (const options of [{ compress: false }, { checked: false }])
    assert.ok(Math.min(...(await shares(all, LOG, { password: "pw", ...options }))) > 1);
});

test("so it does in the small packets of BLE's window", async () => {
  const all = await rig("espruino", {
    firmware: "ble",
    browse: true,
    compress: true,
    storage: 1e5,
  });
  all.board.connectBle();
  for (const share of await shares(all, LOG, {}, all.board.ble))
    assert.ok(share <= 0.6, `${share}`);
});

test("it outlasts a noisy line, and a cut transfer goes on where it was", async () => {
  for (const seed of sweep(20, 2)) {
    const faults = { flip: 0.0005, drop: 0.0003 };
    await shares(await rig("espruino", { ...BOARD, seed, faults }), LOG, { password: "pw" });
  }
  for (const cut of sweep(12, 2).map((step) => 3000 + 300 * step)) {
    const { board, time, connect } = await rig("espruino", { ...BOARD, maxPacket: 255 });
    const client = await connect({ password: "pw" });
    const traffic = () => board.uart.bytesToBoard + board.uart.bytesToHost;
    for (const work of [
      () => client.put("a.csv", LOG),
      async () => sameBytes(await client.get("a.csv"), LOG),
    ]) {
      const start = traffic();
      board.uart.faults.cutAfter = start + cut;
      await time.drive(work());
      const share = (traffic() - start) / LOG.length;
      assert.ok(share < 0.75, `${share} after a cut at ${cut}`);
    }
    sameBytes(board.files().get("a.csv"), LOG);
  }
});

test("released firmware and clients see plain OBEX", async () => {
  const password = "pw";
  for (const release of RELEASES) {
    const code = releasedFirmware("espruino-uart", release, { password, tx: "D28", rx: "D29" });
    const old = await rig("espruino", { code, storage: 1e5 });
    assert.ok(Math.min(...(await shares(old, LOG, { password }))) > 1);
  }
  const { board, time } = await rig("espruino", BOARD);
  const { ObexClient } = releasedClient("cef3c6a");
  const client = await time.drive(ObexClient.connect(board.uart.transport(), { password }));
  await time.drive(client.put("a.csv", LOG));
  sameBytes(await time.drive(client.get("a.csv")), LOG);
});

test("Kaluma's firmware has no such part", async () => {
  assert.match((await rejection(rig("kaluma", { compress: true }))).message, /Only Espruino/);
});

test.run();
