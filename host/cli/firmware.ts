import fs from "node:fs";
import { Command } from "commander";
import { loadFirmware } from "../../bundler/firmware";
import { firmwareChoice, FirmwareFlags, withExamples, withReadyFirmware } from "./options";
import { formatSize, say, warn } from "../process/terminal";

async function write(flags: FirmwareFlags & { out?: string }): Promise<void> {
  const code = await loadFirmware(flags.board, firmwareChoice(flags), warn);
  if (!flags.out) return void process.stdout.write(code);
  fs.writeFileSync(flags.out, code, { mode: flags.password ? 0o600 : undefined });
  say(`wrote ${flags.out} (${formatSize(Buffer.byteLength(code))})`);
}

export function addFirmware(program: Command): void {
  const example = "firmware --board espruino --firmware ble --browse --checked --out obex.js";
  withReadyFirmware(withExamples(program.command("firmware"), example))
    .description("write a firmware file, to upload with any other tool")
    .option("-o, --out <file>", "where it goes (default: standard output)")
    .action(write);
}
