import { flashEspruino } from "../flash/espruino";
import { agrees } from "./dialog";
import { byId, saveAs, tell } from "./dom";
import { fetchFirmware } from "./firmware";
import { Link } from "./links";

const STEPS = { backup: "Reading the old program", upload: "Installing", verify: "Verifying" };

async function backup(name: string, content: Uint8Array): Promise<void> {
  const file = `espruino-${name.replace(".", "")}.backup.js`;
  saveAs(file, content);
  // A page cannot see whether a download was kept.
  const question = `The board's program is being saved as ${file}. Replace it on the board?`;
  if (!(await agrees(question, "Replace"))) throw new Error("Nothing was changed");
}

/** Puts a firmware on an Espruino board whose console is on the link. */
export async function install(link: Link, variant: string, password: string): Promise<void> {
  const program = await fetchFirmware(variant, password);
  const bar = byId<HTMLProgressElement>("install-progress");
  tell("Looking for Espruino's console…");
  const transport = await link.open();
  try {
    bar.hidden = false;
    await flashEspruino(
      transport,
      { program, modules: new Map() },
      {
        backup,
        progress(step, bytes, total) {
          tell(`${STEPS[step]}…`);
          bar.value = bytes / total;
        },
      },
    );
  } catch (error) {
    throw new Error(`Cannot install: ${(error as Error).message}`, { cause: error });
  } finally {
    bar.hidden = true;
    transport.close?.();
  }
}
