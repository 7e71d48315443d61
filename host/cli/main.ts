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
import { warn } from "../process/terminal";
import { addWeb } from "./web";

export async function main(argv: string[]): Promise<void> {
  const { version, description } = JSON.parse(readFileSync(inDist("../package.json"), "utf8"));
  const program = new Command("tiny-obex")
    .description(description)
    .version(version)
    .exitOverride()
    .showHelpAfterError("(add --help to see the options)");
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
  // A reader that has had enough, such as head, is no failure.
  process.stdout.on("error", (error) => {
    if (error.code !== "EPIPE") throw error;
  });
  try {
    await program.parseAsync(argv);
  } catch (error) {
    if (error instanceof CommanderError) process.exit(error.exitCode && Exit.Usage);
    `tiny-obex: ${(error as Error).message}`.split("\n").forEach((line) => warn(line));
    process.exit(exitCodeOf(error));
  }
}
