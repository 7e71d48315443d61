// A backup is the bytes of one file of a board. Its name says which, and which flash replaced it.

import { BoardName } from "../../bundler/boards";

export const BOOT_CODE = ".bootcde";
/** What holds an Espruino board's program. The others run before `.bootcde`, or in its place. */
export const BOOT_FILES = [BOOT_CODE, ".bootrst", ".varimg"];
export const KALUMA_PROGRAM = "program";

/** Backups that go back onto a board. */
export interface Restore {
  /** Byte strings, by their names on the board. */
  backups: Map<string, string>;
  /** Whether they are all of a program, so that no other boot file may stay beside them. */
  whole: boolean;
  /** The library's modules that they require, for a board that lacks them. */
  modules: Map<string, string>;
}

export interface BackupName {
  board: BoardName;
  /** The same for all that one flash saved. The web page once left it out. */
  stamp?: string;
  name: string;
}

// A browser puts something like " (1)" before the extension of a second download.
const PATTERN =
  /^(espruino|kaluma)-(?:(\d{17})-)?(bootcde|bootrst|varimg|program|obex(?:-[a-z]+|\.app\.js|\.img|\.info)?)\.backup[^.]*\.js$/;

export function newStamp(): string {
  return new Date().toISOString().replace(/\D/g, "");
}

export function formatBackupName({ board, stamp, name }: Required<BackupName>): string {
  return `${board}-${stamp}-${name.replace(/^\./, "")}.backup.js`;
}

export function parseBackupName(file: string): BackupName | undefined {
  const [, board, stamp, name] = PATTERN.exec(file) ?? [];
  if (!board || (board === "kaluma") !== (name === KALUMA_PROGRAM)) return undefined;
  return {
    board: board as BoardName,
    stamp,
    name: BOOT_FILES.includes(`.${name}`) ? `.${name}` : name,
  };
}
