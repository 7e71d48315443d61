import { setImmediate as turn } from "node:timers/promises";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { serialTransport } from "tiny-obex/browser";
import { boardOf } from "../../dist/lib/host/node/serialPorts.js";

/** As Web Serial has it: an error ends the stream, and unless it is fatal the port makes another. */
async function openPort() {
  let controller;
  const newStream = () => new ReadableStream({ start: (given) => (controller = given) });
  const seen = [];
  const port = {
    open: async () =>
      Object.assign(port, { readable: newStream(), writable: new WritableStream() }),
    close: async () => seen.push(port.readable?.locked ? "closed while locked" : "closed"),
  };
  const transport = await serialTransport(port);
  transport.listen(
    ([byte]) => seen.push(byte),
    () => seen.push("lost"),
  );
  return {
    seen,
    transport,
    receive: (byte) => (controller.enqueue(Uint8Array.of(byte)), turn()),
    fail(name) {
      controller.error(new DOMException("", name));
      port.readable = name === "NetworkError" ? null : newStream();
      return turn();
    },
  };
}

test("Web Serial reads on after a framing, parity, break or overrun error", async () => {
  const { seen, receive, fail, transport } = await openPort();
  for (const name of ["FramingError", "ParityError", "BreakError", "BufferOverrunError"]) {
    await fail(name);
    await receive(seen.length);
  }
  transport.close();
  await turn();
  assert.equal(seen, [0, 1, 2, 3, "lost", "closed"]);
});

test("a device that is gone ends the link", async () => {
  const { seen, fail } = await openPort();
  await fail("NetworkError");
  assert.equal(seen, ["lost", "closed"]);
});

test("a Jolt.js is known by its USB id", () => {
  assert.is(boardOf({ vendorId: "1915", productId: "520F" }), "espruino");
});

test.run();
