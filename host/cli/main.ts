import { readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { inDist } from "../../bundler/paths";
import { addDemo } from "./demo";
import { Exit, exitCodeOf } from "../process/exit";
import { addFlash } from "./flash";
import { addManagement } from "./manage";
import { addMonitor } from "./monitor";
import { addPhoneCommands } from "./phone";
import { addPorts } from "./ports";
import { addPull } from "./pull";
import { addPush } from "./push";
import { addServe } from "./serve";
import { addSim } from "./sim";
import { isBle } from "../node/transports";
import { outliveOutput } from "../process/output";
import { isRelaunched, openRelay, relaunch } from "../process/relaunch";
import { warn } from "../process/terminal";
import { addWeb } from "./web";

/** On Windows, noble's native code prints its troubles where a file's bytes or JSON are going. */
function mustRelaunch(command: Command): boolean {
  const { ble, port = "" } = command.opts();
  const usesNoble = ble || isBle(String(port));
  return process.platform === "win32" && usesNoble && !process.stdout.isTTY && !isRelaunched();
}

export async function main(argv: string[]): Promise<void> {
  const { version, description } = JSON.parse(readFileSync(inDist("../package.json"), "utf8"));
  const program = new Command("tiny-obex")
    .description(description)
    .version(version)
    .exitOverride()
    .showHelpAfterError("(add --help to see the options)")
    .hook("preAction", async (_, command) => {
      if (mustRelaunch(command)) process.exit(await relaunch(argv));
    });
  for (const add of [
    addPush,
    addPull,
    addManagement,
    addPhoneCommands,
    addPorts,
    addServe,
    addSim,
    addFlash,
    addMonitor,
    addWeb,
    addDemo,
  ])
    add(program);
  outliveOutput(isRelaunched() ? openRelay() : undefined);
  try {
    await program.parseAsync(argv);
  } catch (error) {
    if (error instanceof CommanderError) process.exit(error.exitCode && Exit.Usage);
    `tiny-obex: ${(error as Error).message}`.split("\n").forEach((line) => warn(line));
    process.exit(exitCodeOf(error));
  }
}
