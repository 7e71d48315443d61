import fs from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { appFolder } from "../../bundler/bangle/app";
import { OPEN_CONSOLE, SET_PASSKEY } from "../../bundler/consoleGuard";
import { APP, kindOf, loadFirmware } from "../../bundler/firmware";
import { demand } from "../../src/io/error";
import { firmwareChoice, FirmwareFlags, withExamples, withReadyFirmware } from "./options";
import { formatSize, say, warn } from "../process/terminal";

const METADATA = "metadata.json";

type Flags = FirmwareFlags & { out?: string };

const modeFor = ({ password, consolePassword }: Flags): number | undefined =>
  password || consolePassword ? 0o600 : undefined;

async function writeApp(flags: Flags): Promise<void> {
  const { out = "" } = flags;
  demand(out, "The app is a folder: name it with --out");
  const there = fs.statSync(out, { throwIfNoEntry: false });
  demand(!there || there.isDirectory(), `${out} is not a folder`);
  const files = appFolder(await loadFirmware(flags.board, firmwareChoice(flags), warn));
  // Its names are common ones, such as README.md. Only an earlier copy of the app is overwritten.
  const present = [...files.keys()].filter((name) => fs.existsSync(join(out, name)));
  const metadata = present.includes(METADATA) ? fs.readFileSync(join(out, METADATA), "utf8") : "";
  demand(
    !present.length || /"id":\s*"obex"/.test(metadata),
    `${out} has ${present.join(", ")} already: name a new folder`,
  );
  fs.mkdirSync(out, { recursive: true });
  for (const [name, content] of files) {
    fs.rmSync(join(out, name), { force: true });
    fs.writeFileSync(join(out, name), content, { mode: modeFor(flags) });
  }
  say(`wrote the app to ${out}, which the App Loader takes as apps/obex`);
  if (flags.password) warn(`warning: ${OPEN_CONSOLE}: ${SET_PASSKEY}`);
}

async function write(flags: Flags): Promise<void> {
  if (flags.board === "espruino" && kindOf(flags.board, flags) === APP) return writeApp(flags);
  const code = await loadFirmware(flags.board, firmwareChoice(flags), warn);
  if (!flags.out) return void process.stdout.write(code);
  fs.writeFileSync(flags.out, code, { mode: modeFor(flags) });
  say(`wrote ${flags.out} (${formatSize(Buffer.byteLength(code))})`);
}

export function addFirmware(program: Command): void {
  const examples = [
    "firmware --board espruino --firmware ble --browse --checked --out obex.js",
    "firmware --board espruino --firmware bangle --out apps/obex",
  ];
  withReadyFirmware(withExamples(program.command("firmware"), ...examples))
    .description("write a firmware file, to upload with any other tool")
    .option("-o, --out <file>", "where it goes (default: standard output); a folder for the app")
    .action(write);
}
