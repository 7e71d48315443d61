// The host's heatshrink against the interpreter's, and the part on the firmware itself.

import * as assert from "uvu/assert";
import { ObexClient } from "tiny-obex/node";
import { heatshrink } from "../../dist/lib/src/parts/compressed/heatshrink.js";
import * as p from "../support/packets.js";
import { sameBytes } from "../support/rig.js";
import { csvLog, picture, sourceText } from "../support/texts.js";
import { runScenarios } from "./scenarios.js";
import { PUCK, PUCKS } from "./targets.js";

const BLOCKS = [
  ...[1, 2, 255, 256, 257, 1024].map(csvLog),
  ...[63, 64, 65, 66, 1024].map((size) => Buffer.alloc(size)),
  sourceText(1024),
  picture(),
  p.sample(300),
];
const COMPRESSING = ["--compress", "--checked", "--password", "pw"];

runScenarios([PUCK], {
  scenarios: {
    async "each codec expands what the other packs, and they pack about as well"({ device }) {
      const native = async (method, bytes) => {
        const call = `btoa(require("heatshrink").${method}(atob("${Buffer.from(bytes).toString("base64")}")))`;
        return Buffer.from(await device.chip.evaluate(call), "base64");
      };
      for (const block of BLOCKS) {
        const [ours, theirs] = [heatshrink.pack(block), await native("compress", block)];
        sameBytes(await native("decompress", ours), block);
        sameBytes(heatshrink.unpack(theirs, block.length), block);
        assert.ok(ours.length <= theirs.length + 2, `${ours.length} against ${theirs.length}`);
      }
    },

    async "a block that would expand to 34 kB is refused, and memory never runs low"({
      device: { chip },
      flash,
    }) {
      await flash(["--compress"]);
      await chip.exchange("uart", p.connect(1024, p.u32(0xfa, 1024)));
      const bomb = heatshrink.pack(Buffer.alloc(34_000));
      const packet = p.packet(0x82, p.name("a.bin"), p.hex("ba01"), p.endOfBody(bomb));
      assert.is((await chip.exchange("uart", packet))[0], 0xcd);
      assert.equal(await chip.evaluate("E.getErrorFlags()"), []);
    },
  },
});

runScenarios(PUCKS, {
  scenarios: {
    async "flash.sh --compress, with checks and a password"({ device: { chip }, flash }) {
      await flash(COMPRESSING);
      const wire = chip.transport("uart");
      let traffic = 0;
      const counted = {
        ...wire,
        listen: (onData, onClose) =>
          wire.listen((bytes) => ((traffic += bytes.length), onData(bytes)), onClose),
        write: (bytes, length) => ((traffic += length), wire.write(bytes, length)),
      };
      const client = await ObexClient.connect(counted, { password: "pw", retries: 0 });
      const log = csvLog(6000);
      traffic = 0;
      await client.put("a.csv", log);
      sameBytes(await client.get("a.csv"), log);
      assert.ok(traffic <= 0.6 * 2 * log.length, `${traffic} bytes on the wire`);
      assert.is(
        await chip.evaluate('E.CRC32(require("Storage").read("a.csv"))>>>0'),
        p.crc32(log).readUInt32BE(),
      );
    },
  },
});
