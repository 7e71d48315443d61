import { consoleProblem } from "../../bundler/consoleGuard";
import type { FirmwareUse } from "../../bundler/program";
import { Settings } from "../../bundler/settings";
import { formatBackupName, newStamp } from "../flash/backups";
import { flashEspruino } from "../flash/espruino";
import { Locked } from "../flash/EspruinoConsole";
import { describeRoom, Flashed } from "../flash/room";
import { FlashEvents } from "../flash/Terminal";
import { agrees, ask } from "./dialog";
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

/** The form's passwords. One beside an open console is refused. */
export function chosenPasswords(variant: string): Settings {
  const [password, consolePassword] = ["new-password", "console-password"].map(
    (id) => byId<HTMLInputElement>(id).value || undefined,
  );
  if (!variant.startsWith("gatt")) return { password };
  const problem = consoleProblem({ password, consolePassword }, "give a console password too");
  if (problem) throw new Error(problem);
  return { password, consolePassword };
}

/** Asks for the password of a console that turns out to be locked. */
function loggingIn(flash: (password?: string) => Promise<Flashed>): Promise<Flashed> {
  return flash().catch(async (error) => {
    if (!(error instanceof Locked)) throw error;
    const password = await ask("The console's present password", "Log in", { type: "password" });
    return password === undefined ? Promise.reject(error) : flash(password);
  });
}

/** Puts a firmware on an Espruino board whose console is on the link, and says what room is left. */
export async function install(link: Link, variant: string, settings: Settings): Promise<string> {
  tell("Preparing the firmware…");
  const program = await fetchFirmware(variant, settings);
  const firmware = { ...settings, link: variant.split("-")[0] as FirmwareUse["link"] };
  const stamp = newStamp();
  const bar = byId<HTMLProgressElement>("busy");
  const events: FlashEvents = {
    backup: (name, content) => backup(stamp, name, content),
    progress(step, bytes, total) {
      tell(`${STEPS[step]}…`);
      bar.value = bytes / total;
    },
  };
  tell("Looking for Espruino's console…");
  const transport = await (link.openConsole ?? link.open)();
  const releaseTab = holdTab();
  try {
    const upload = { program, modules: new Map(), firmware };
    return describeRoom(
      await loggingIn((password) => flashEspruino(transport, upload, events, password)),
    );
  } catch (error) {
    throw new Error(`Cannot install: ${(error as Error).message}`, { cause: error });
  } finally {
    releaseTab();
    bar.removeAttribute("value");
    transport.close?.();
  }
}
