import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { BoardName } from "../../bundler/boards";
import { modulesOf } from "../../bundler/program";
import { detokenise } from "../../bundler/output/tokens";
import { demand } from "../../src/io/error";
import { BOOT_CODE, BOOT_FILES, parseBackupName, Restore } from "./backups";

/** If the file is a backup: that, and for a boot file all else that was saved with it. */
export function loadBackup(board: BoardName, path: string): Restore | undefined {
  const chosen = parseBackupName(basename(path));
  if (!chosen) return undefined;
  demand(chosen.board === board, `${path} is a backup from ${chosen.board}, not from ${board}`);
  const backups = new Map([[chosen.name, readFileSync(path, "latin1")]]);
  const withOthers = !!chosen.stamp && BOOT_FILES.includes(chosen.name);
  for (const file of withOthers ? readdirSync(dirname(path)) : []) {
    const other = parseBackupName(file);
    if (other?.board === board && other.stamp === chosen.stamp && !backups.has(other.name))
      backups.set(other.name, readFileSync(join(dirname(path), file), "latin1"));
  }
  for (const [name, content] of backups)
    if (!content) throw new Error(`The backup of ${name} is empty`);
  const program = BOOT_FILES.map((name) => backups.get(name)).join();
  return {
    backups,
    whole: withOthers || chosen.name === BOOT_CODE,
    modules: modulesOf(detokenise(program)),
  };
}
