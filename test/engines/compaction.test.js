// Storage's compaction, in the firmware itself.

import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { sameBytes } from "../support/rig.js";
import { CrowdedBoard, version } from "./CrowdedBoard.js";
import { report } from "./nrf52Scenarios.js";
import { runScenarios } from "./scenarios.js";
import { MDBT42Q, PUCKS } from "./targets.js";
import { EVERY_PART, STACK_BUDGET } from "./workout.js";

const STORE_FULL = 0xe0;
/** With so many bytes free, a PUT of 2 kB compacts when it opens, and when it commits. */
const MOMENTS = { opens: 1000, commits: 3000 };

runScenarios(PUCKS, {
  scenarios: {
    async "a replaced file stays whole when compact() does nothing"({ device: { chip } }) {
      await chip.breakCompaction();
      for (const free of Object.values(MOMENTS)) {
        const board = await CrowdedBoard.start(chip, { free });
        const client = await board.connect();
        const error = await client.put("cfg.bin", version(1)).catch((error) => error);
        assert.is(error?.code, STORE_FULL);
        sameBytes(await client.get("cfg.bin"), version(0));
        await client.put("small.txt", "x");
      }
    },
  },
});

runScenarios([MDBT42Q], {
  scenarios: {
    async "compaction stays within the C stack's budget"({ device: { chip } }) {
      const found = [];
      for (const [title, firmware] of [
        ["inbox", { firmware: "inbox" }],
        ["files", {}],
        ["every part", EVERY_PART],
      ]) {
        for (const [moment, free] of Object.entries(MOMENTS)) {
          // An inbox replaces nothing, so its commit needs no room.
          if (title === "inbox" && moment === "commits") continue;
          const board = await CrowdedBoard.start(chip, { firmware, free });
          const client = await board.connect();
          assert.ok(await board.erasesOf(() => client.put("cfg.bin", version(1))), "no compaction");
          const used = await chip.stackUsed();
          found.push(`${title}, when a PUT ${moment}: ${used} B`);
          assert.ok(used <= STACK_BUDGET, found.at(-1));
        }
      }
      report(`MDBT42Q's C stack with compaction: ${found.join("; ")}`);
    },

    async "and so does the one that flash asks for"({ device: { chip }, flash }) {
      const board = await CrowdedBoard.start(chip, { free: 1000 });
      assert.ok(await board.erasesOf(() => flash(["--firmware", "inbox"])), "no compaction");
      const used = await chip.stackUsed();
      assert.ok(used <= STACK_BUDGET, `${used} bytes of C stack were used`);
      assert.is((await chip.exchange("uart", p.connect()))[0], 0xa0);
    },
  },
});
