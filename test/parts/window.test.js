// Packets that go ahead of their replies, on the model of a BLE link: 10 kB/s, and 30 ms each way.

import { test } from "uvu";
import * as assert from "uvu/assert";
import { ClientSession, Faults, ServerSession, srmClient, streamOfBytes } from "tiny-obex";
import { windowClient } from "../../dist/lib/src/parts/window/client.js";
import * as p from "../support/packets.js";
import {
  collector,
  finish,
  rawClientOn,
  rawServer,
  rig,
  sameBytes,
  sweep,
} from "../support/rig.js";

const DATA = p.sample(6000);
const WINDOW = 0xf9;

async function overBle(options) {
  const link = { firmware: "ble", baud: 100_000, latency: 30 };
  const { board, time } = await rig("espruino", { ...link, ...options });
  board.connectBle();
  const wire = board.ble.transport();
  /** The sizes of the packets that await their replies, and the most bytes that they have held. */
  const flight = { sizes: [], most: 0 };
  const replies = p.framer(() => flight.sizes.shift());
  const client = new ClientSession(
    {
      ...wire,
      listen: (onData, onClose) => wire.listen((bytes) => (replies(bytes), onData(bytes)), onClose),
      write(bytes, length) {
        flight.sizes.push(length);
        flight.most = Math.max(
          flight.most,
          flight.sizes.reduce((sum, size) => sum + size),
        );
        wire.write(bytes, length);
      },
    },
    { parts: [srmClient(), windowClient()] },
  );
  const run = (start) => finish(time, start).error;
  const put = (name, data, request = { length: data.length }) =>
    run((done) => client.put({ name, ...request }, streamOfBytes(data), done));
  assert.not(run((done) => client.connect({}, done)));
  return { board, time, client, flight, put };
}

test("the BLE firmware names its window once the sink is open, and a UART's does not", async () => {
  const start = p.packet(0x02, p.name("a.bin"), p.length(5));
  const { board, time } = await rig("espruino", { firmware: "ble" });
  board.connectBle();
  assert.is(p.toHex(rawClientOn(board.ble, time).ask(start)), "900008f900000180");
  assert.is(p.toHex((await rig("espruino")).raw.ask(start)), "900003");
});

test("a sink that may hold its packet gets no window", () => {
  for (const synchronous of [true, false]) {
    const { raw } = rawServer(
      (transport) => new ServerSession(transport, [{ onPut: () => collector({ synchronous }) }]),
      { queueSize: 600 },
    );
    const reply = raw.ask(p.packet(0x02, p.name("a.bin"), p.length(5)));
    assert.is(p.headerOf(reply, WINDOW)?.readUInt32BE(), synchronous ? 600 : undefined);
  }
});

test("the window is filled and never exceeded, whatever the version", async () => {
  for (const [version, window] of [
    ["2v29", 384],
    ["2v30", 840],
  ]) {
    const { board, flight, put } = await overBle({ version });
    assert.not(put("a.bin", DATA));
    sameBytes(board.files().get("a.bin"), DATA);
    assert.ok(flight.most > window - 20 && flight.most <= window, `${flight.most} under way`);
  }
});

test("no byte is lost, whenever the board stalls", async () => {
  for (const moment of sweep(70, 8)) {
    const { board, time, put } = await overBle();
    time.after(10 * moment, () => board.stall(3000));
    assert.not(put("a.bin", DATA), `a stall after ${10 * moment} ms`);
    sameBytes(board.files().get("a.bin"), DATA);
  }
});

test("a refusal in mid-stream is told as it is, and the next PUT is in step", async () => {
  for (const storage of sweep(24, 6).map((step) => 3000 + 150 * step)) {
    const { board, flight, put } = await overBle({ storage });
    assert.is(put("a.bin", DATA, {})?.code, 0xe0, `with ${storage} bytes of room`);
    assert.equal([flight.sizes, board.files().size], [[], 0]);
    assert.not(put("b.bin", p.sample(1000)));
    assert.equal([...board.files().keys()], ["b.bin"]);
  }
});

test("ABORT at any moment leaves no file, and the next PUT is in step", async () => {
  for (const moment of sweep(50, 8)) {
    const { board, time, client, put } = await overBle();
    time.after(10 * moment, () => client.abort());
    assert.is(put("a.bin", DATA)?.code, Faults.ABORTED);
    assert.not(put("b.bin", DATA));
    assert.equal([...board.files().keys()], ["b.bin"]);
  }
});

test("a lost byte fails the PUT, and stores nothing", async () => {
  for (const seed of sweep(30, 4)) {
    const { board, put } = await overBle({ seed });
    board.ble.faults.drop = 0.002;
    assert.ok(put("a.bin", DATA), `seed ${seed}`);
    assert.is(board.files().size, 0);
  }
});

test.run();
