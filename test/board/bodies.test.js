// The packets in the middle of a body, on Espruino.

import { test } from "uvu";
import * as assert from "uvu/assert";
import { withLibrary } from "../../dist/lib/bundler/library/index.js";
import { BODY_SCENARIOS } from "../engines/bodyScenarios.js";
import * as p from "../support/packets.js";
import { rig, sameBytes } from "../support/rig.js";

const DATA = p.sample(6000);

for (const { name, firmware, scenario } of BODY_SCENARIOS) {
  test(name, async () => {
    const { raw, time } = await rig("espruino", firmware);
    const wait = (milliseconds) => (time.advance(milliseconds), raw.reset());
    await scenario((bytes) => raw.ask(bytes, 100), wait);
  });
}

/** Puts and gets a file. `changes` runs before the server starts, and may note sizes in `seen`. */
async function exchange(changes, optimised) {
  const code = `var obex = require("obex"), seen = [], port = obex.uart(Serial1), store = obex.storage();
    ${changes}; require("obex-files").files(port, { store: store });`;
  const linked = optimised && (await withLibrary(code, "espruino"));
  const { raw, board } = await rig("espruino", {
    storage: 60_000,
    code: linked ? linked.library + linked.program : code,
  });
  assert.is(raw.browse().put("a.bin", DATA), 0xa0);
  sameBytes(raw.get("a.bin"), DATA);
  return [...board.evaluate("seen")];
}

for (const optimised of [false, true]) {
  const how = optimised ? "in a program" : "with the modules";

  test(`a transport's own write gets every packet, ${how}`, async () => {
    const change = `var write = port.write;
      port = Object.assign({}, port, { write: function (bytes, length) { seen.push(length); write(bytes, length); } })`;
    const sizes = [31, 3, 3, 3, 3, 3, 3, 1024, 1024, 1024, 1024, 1024, 921];
    assert.equal(await exchange(change, optimised), sizes);
  });

  test(`a sink's own write gets every piece, ${how}`, async () => {
    const change = `var create = store.create;
      store.create = function (name, length) {
        var sink = create.call(store, name, length), write = sink.write;
        sink.write = function (body) { seen.push(body.end - body.start); write(body); };
        return sink;
      }`;
    assert.equal(await exchange(change, optimised), [998, 1018, 1018, 1018, 1018, 930]);
  });
}

test.run();
