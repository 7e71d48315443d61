// Paths as people type them. A leading colon means the board, in every command.

import fs from "node:fs";
import { homedir } from "node:os";
import { demand } from "../../src/io/error";
import { RemoteTree } from "../tree/RemoteTree";
import { afterColon, Run, unlessRefused } from "../tree/Run";

const isWindows = (): boolean => process.platform === "win32";

/** cmd.exe passes on the single quotes that keep a pattern from other shells. */
export function unquoted(typed: string): string {
  return isWindows() ? typed.replace(/^'(.*[*?[{].*)'$/s, "$1") : typed;
}

/** For a place where only a path on the board can stand, so that its colon is optional. */
export function onBoard(typed: string): string {
  // Git Bash makes "/www" into "C:/Program Files/Git/www".
  demand(
    !isWindows() || !/^[a-z]:\//i.test(typed),
    `${typed} is on this computer. If the shell made that of a path on the board, leave out its first slash`,
  );
  return afterColon(typed) ?? typed;
}

/** The same for something that is there already, whose own name may begin with a colon. */
export async function existingOnBoard(run: Run, tree: RemoteTree, typed: string): Promise<string> {
  const path = onBoard(typed);
  const [name] = path.split("/");
  if (path === typed || !name) return path;
  const isThere = (one: string): Promise<unknown> => unlessRefused(run, tree.entryAt([one]));
  if (!(await isThere(":" + name))) return path;
  if (!(await isThere(name))) return typed;
  throw new Error(`The board has both "${name}" and ":${name}": write ./${path} or ./${typed}`);
}

/** To Windows, the backslash in "C:\My files\" escapes the quote, which no name there can have. */
function withoutEscapedQuote(typed: string): string {
  if (!isWindows()) return typed;
  demand(
    !/"./.test(typed),
    `The shell has made one path of ${typed}: put no backslash before a quote`,
  );
  return typed.replace(/"$/, "/");
}

/** cmd.exe and PowerShell leave "~" as it is, and so does any shell after "--out=". */
function fromHome(typed: string): string {
  const isHome = (isWindows() ? /^~([\\/]|$)/ : /^~(\/|$)/).test(typed) && !fs.existsSync("~");
  return isHome ? homedir() + typed.slice(1) : typed;
}

/** For a place where only a local path can stand. */
export function onDesktop(typed: string): string {
  demand(
    afterColon(typed) === undefined || fs.existsSync(typed.split("/")[0]),
    `A colon marks the board's side, but ${typed} must be on this computer`,
  );
  return fromHome(withoutEscapedQuote(typed));
}

/** As for cp and scp, "site/." is what is in the folder, and not the folder. */
export function meansContents(path: string): boolean {
  return (isWindows() ? /(^|[\\/])\.\.?[\\/]*$/ : /(^|\/)\.\.?\/*$/).test(path);
}
