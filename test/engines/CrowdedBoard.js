// An emulated nRF52 with ready-made firmware and cfg.bin, whose Storage is about to need compaction.

import { ObexClient } from "tiny-obex/node";
import { loadFirmware } from "../../dist/lib/bundler/firmware.js";
import { filesOf } from "../../dist/lib/host/flash/espruino.js";
import * as p from "../support/packets.js";

const HEADER = 32;

export const version = (number) => p.sample(2000, number + 1);

export class CrowdedBoard {
  /** @param free the bytes that are left beside the trash; without it there is no trash */
  static async start(chip, { firmware = {}, free }) {
    const files = filesOf({
      program: await loadFirmware("espruino", firmware),
      modules: new Map(),
    });
    const program = files.get(".bootcde");
    files.set("cfg.bin", version(0).toString("latin1"));
    if (free) {
      const used = [...files.values()].reduce((sum, { length }) => sum + HEADER + length, 0);
      // A file whose name begins with zeros has been erased.
      files.set("\0", "\0".repeat((await chip.storageSize()) - used - HEADER - free));
    }
    await chip.install(files);
    await chip.connectBle();
    return Object.assign(new CrowdedBoard(), { chip, firmware, program });
  }

  connect() {
    const { password, checked } = this.firmware;
    const options = { password, checked: !!checked, timeout: 2000, retries: 0 };
    return ObexClient.connect(this.chip.transport("uart"), options);
  }

  /** The pages that are erased during `action`. */
  async erasesOf(action) {
    const before = (await this.chip.status()).erases;
    await action();
    return (await this.chip.status()).erases - before;
  }
}
