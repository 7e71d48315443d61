// Packets that only carry a body on take a shortcut, which must notice any that differs. Each scenario
// gets `ask`, which sends a packet to the UART firmware and gives the reply, and `wait`.

import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { sameBytes } from "../support/rig.js";
import { peerOn } from "./storageScenarios.js";

const SIZE = 300;
const DATA = p.sample(8 * SIZE);
const [CONTINUE, SUCCESS] = ["900003", "a00003"];
const NOT_FOUND = 0xc4;

const piece = (index) => DATA.subarray(index * SIZE, (index + 1) * SIZE);
const stored = async (ask) => (await peerOn(ask)).get("a.bin");

/** Sends the first four pieces, each behind `id` if there is one. Returns how to go on. */
async function beginPut(ask, withId, declared = DATA.length) {
  const expect = async (packet, reply) => assert.is(p.toHex(await ask(packet)), reply);
  const number = p.headerOf(await ask(p.connectToFolders()), 0xcb, 7).readUInt32BE();
  const id = withId ? p.connectionId(number) : "";
  const send = async (...indexes) => {
    for (const index of indexes) await expect(p.packet(0x02, id, p.body(piece(index))), CONTINUE);
  };
  await expect(p.packet(0x02, p.name("a.bin"), p.length(declared)), CONTINUE);
  await send(0, 1, 2, 3);
  return { expect, send, id, number };
}

const SCENARIOS = {
  async "a PUT's packets may change their size, their headers and their form"(ask) {
    for (const withId of [false, true]) {
      const { expect, send, id } = await beginPut(ask, withId);
      // As long as the others, and alike up to the Body's own length.
      const [most, rest] = [piece(4).subarray(0, -5), piece(4).subarray(-5)];
      await expect(p.packet(0x02, id, p.body(most), p.u32(0xc0, 1)), CONTINUE);
      await expect(p.packet(0x02, id, p.body(rest)), CONTINUE);
      await send(5, 6);
      await expect(p.packet(0x82, id, p.endOfBody(piece(7))), SUCCESS);
      sameBytes(await stored(ask), DATA);
    }
  },

  async "a PUT still ends at a strange Connection ID, an ABORT, a wrong length or silence"(
    ask,
    wait,
  ) {
    const like = (id) => p.packet(0x02, id, p.body(piece(4)));
    for (const [declared, end] of [
      [undefined, ({ expect, number }) => expect(like(p.connectionId(number + 1)), "d30003")],
      [undefined, ({ expect }) => expect(p.packet(0xff), SUCCESS)],
      [undefined, ({ expect, id }) => expect(p.packet(0x82, id, p.endOfBody()), "c00003")],
      [5 * SIZE - 1, ({ expect, id }) => expect(like(id), "c00003")],
    ]) {
      await end(await beginPut(ask, true, declared));
      assert.is(await stored(ask), NOT_FOUND);
    }
    const { expect, id } = await beginPut(ask, true);
    await wait(31_000);
    await expect(like(id), "c00003");
    assert.is(await stored(ask), NOT_FOUND);
  },

  async "a checked PUT stores a repeat once, asks for a damaged packet again, and resumes"(
    ask,
    wait,
  ) {
    let sequence = 0;
    const sealed = (packet) => p.sealed(packet, ++sequence);
    const expect = async (packet, code) =>
      sameBytes(await ask(packet), p.sealed(p.packet(code), sequence));
    const body = (index) => sealed(p.packet(0x02, p.body(piece(index))));
    const offer = async () => {
      await ask(sealed(p.connectToFolders()));
      return ask(sealed(p.packet(0x02, p.name("a.bin"), p.length(DATA.length), p.u32(0xf4, 7))));
    };

    await offer();
    for (const index of [0, 1, 2]) await expect(body(index), 0x90);
    const fourth = body(3);
    await expect(fourth, 0x90);
    await expect(fourth, 0x90);
    const fifth = body(4);
    await ask(Buffer.from(fifth).fill(fifth[99] ^ 1, 99, 100));
    await wait(1000);
    await expect(fifth, 0x90);

    assert.is(p.headerOf(await offer(), 0xf5).readUInt32BE(), 5 * SIZE);
    for (const index of [5, 6, 7]) await expect(body(index), 0x90);
    await expect(sealed(p.packet(0x82, p.endOfBody())), 0xa0);
    sameBytes(await stored(ask), DATA);
  },

  async "a GET ends on its last byte, whatever its size, and heeds each request"(ask) {
    const [MAX, BODY, FIRST] = [255, 249, 244];
    for (const size of [-1, 0, 1].map((more) => FIRST + 4 * BODY + more)) {
      const data = p.sample(size);
      await ask(p.connectToFolders());
      for (const packet of p.putPackets("a.bin", data)) await ask(packet);
      const number = p.headerOf(await ask(p.connectToFolders(MAX)), 0xcb, 7).readUInt32BE();
      const [plain, withId] = [p.packet(0x83), p.packet(0x83, p.connectionId(number))];
      const replies = [await ask(p.packet(0x83, p.name("a.bin")))];
      while (replies.at(-1)[0] === 0x90) replies.push(await ask(replies[2] ? withId : plain));
      assert.equal(
        replies.map(({ length }) => length),
        size > FIRST + 4 * BODY
          ? [MAX, MAX, MAX, MAX, MAX, 7]
          : [MAX, MAX, MAX, MAX, size - FIRST - 3 * BODY + 6],
      );
      assert.is(replies.at(-1)[0], 0xa0);
      sameBytes(p.bodyOf(replies), data);

      for (const [last, reply] of [
        [p.packet(0x83, p.connectionId(number + 1)), "d30003"],
        [p.packet(0xff, p.connectionId(number)), SUCCESS],
      ]) {
        for (const packet of [p.packet(0x83, p.name("a.bin")), withId, withId]) await ask(packet);
        assert.is(p.toHex(await ask(last)), reply);
        assert.is((await ask(withId))[0], NOT_FOUND);
      }
    }
  },
};

/** Each with the firmware to run it on. */
export const BODY_SCENARIOS = Object.entries(SCENARIOS).flatMap(([name, scenario]) =>
  (name.includes("checked") ? [true] : [false, true]).map((checked) => ({
    name: `${checked ? "with" : "without"} parts: ${name}`,
    firmware: { checked },
    scenario,
  })),
);
