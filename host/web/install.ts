import { Settings } from "../../bundler/settings";
import { formatBackupName, newStamp } from "../flash/backups";
import { flashEspruino } from "../flash/espruino";
import { describeRoom } from "../flash/room";
import { agrees } from "./dialog";
import { byId, holdTab, saveAs, tell } from "./dom";
import { fetchFirmware } from "./firmware";
import { Link } from "./Link";

const STEPS = { backup: "Reading the old program", upload: "Installing", verify: "Verifying" };

async function backup(stamp: string, name: string, content: Uint8Array): Promise<void> {
  const file = formatBackupName({ board: "espruino", stamp, name });
  saveAs(file, content);
  // A page cannot see whether a download was kept.
  const question = `The board's program is being saved as ${file}. Replace it on the board?`;
  if (!(await agrees(question, "Replace"))) throw new Error("Nothing was changed");
}

/** The pins that the form has for the UART firmware. With none, the board takes its usual ones. */
export function chosenPins(variant: string): Settings {
  const [tx, rx] = ["tx", "rx"].map((id) => byId<HTMLInputElement>(id).value.trim().toUpperCase());
  if (!variant.startsWith("uart") || !(tx || rx)) return {};
  if (![tx, rx].every((pin) => /^[A-Z]\d+$/.test(pin)) || tx === rx)
    throw new Error("Give two pins, such as D28 and D29, or leave both empty");
  return { tx, rx };
}

/** Puts a firmware on an Espruino board whose console is on the link, and says what room is left. */
export async function install(link: Link, variant: string, settings: Settings): Promise<string> {
  tell("Preparing the firmware…");
  const program = await fetchFirmware(variant, settings);
  const firmware = { ...settings, link: variant.startsWith("ble") ? "ble" : "uart" } as const;
  const stamp = newStamp();
  const bar = byId<HTMLProgressElement>("busy");
  tell("Looking for Espruino's console…");
  const transport = await (link.openConsole ?? link.open)();
  const releaseTab = holdTab();
  try {
    const flashed = await flashEspruino(
      transport,
      { program, modules: new Map(), firmware },
      {
        backup: (name, content) => backup(stamp, name, content),
        progress(step, bytes, total) {
          tell(`${STEPS[step]}…`);
          bar.value = bytes / total;
        },
      },
    );
    return describeRoom(flashed);
  } catch (error) {
    throw new Error(`Cannot install: ${(error as Error).message}`, { cause: error });
  } finally {
    releaseTab();
    bar.removeAttribute("value");
    transport.close?.();
  }
}
