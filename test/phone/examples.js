// What the two phone examples must do, on whichever runtime. `world.wait` runs it until a condition
// holds, and `world.printed()` is all that it has printed.

import * as assert from "uvu/assert";
import { mmsOf } from "./MessageServer.js";
import { pairFromPhone } from "./rig.js";

async function expectLine({ wait, printed, controller, android }, line) {
  await wait(() => printed().includes(line));
  assert.ok(printed().includes(line), `"${line}" is not in: ${printed()}`);
  assert.equal([controller.violations, android.violations], [[], []]);
}

export const EXAMPLES = {
  async "last-caller"(world) {
    world.android.calls = [
      { kind: "DIALED", name: "Pizza", number: "3", time: "20260320T110000" },
      { kind: "MISSED", name: "Zoë", number: "2", time: "20260320T101500" },
      { kind: "RECEIVED", name: "Earlier", number: "1", time: "20260319T080000" },
    ];
    await pairFromPhone(world, world.wait);
    await expectLine(world, "2026-03-20T10:15:00 Zoë");
    await world.wait(() => !world.handset.linked);
    assert.equal([world.handset.linked, /Pizza|Earlier/.test(world.printed())], [false, false]);
  },

  async "new-messages"(world) {
    const { android, wait } = world;
    android.store({ number: "1", text: "Earlier" });
    await pairFromPhone(world, wait);
    await wait(() => android.subscribed);
    android.receive({ number: "+447700900123", name: "Zoë", text: "à 😀\r\nEND:MSG\r\n\x1b[2J" });
    await expectLine(world, "Zoë: à 😀  END:MSG   [2J");
    android.receive({ number: "+447700900124", text: "And another" });
    await expectLine(world, "+447700900124: And another");
    // A chat, while the channel for events is closed.
    android.loseEvents();
    android.receive(
      mmsOf({ number: "ann1984@example.org", subject: "Hé", parts: ["À 7?", "<a.jpg>"] }),
    );
    await wait(() => android.subscribed);
    await expectLine(world, "ann1984@example.org: À 7? <a.jpg>");
    assert.is(world.printed().split("And another").length, 2);
    assert.not.match(world.printed(), "Earlier");
  },
};
