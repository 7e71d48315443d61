import fs from "node:fs";
import { join } from "node:path";
import ignore, { Ignore } from "ignore";
import { Code } from "../../src/protocol/codes";
import { ClientError, clientError } from "../client/faults";
import { Unfit } from "./Run";

export const IGNORE_FILE = ".obexignore";

const ABSENT = ["ENOENT", "ENOTDIR", "ENAMETOOLONG"];
/** The refusals that come again in each run. */
const LASTING = [Code.Forbidden, Code.NameTooLong, Code.NotImplemented];

/** Adds the way out to the failure of an item in the folder `root`, if it would only fail again. */
export function pointingToIgnoreFile(error: ClientError, root: string): Error {
  if (!(error instanceof Unfit) && !LASTING.includes((error as ClientError).code)) return error;
  const advice = `To leave it alone, name it in ${join(root, IGNORE_FILE)}`;
  return clientError(error.code, `${error.message}. ${advice}`);
}

/** A pattern as it stands, and as a path typed on Windows if it can be one. */
export function withWindowsReading(pattern: string): string[] {
  // Before these signs a backslash is plainly an escape.
  const path = pattern.replace(/\\[\\[\]{}()!#?, ]?/g, (found) => (found[1] ? found : "/"));
  const isPath = path !== pattern && !/^!?\\\*/.test(pattern);
  return isPath ? [pattern, path.replace(/^(!?)\.\//, "$1/")] : [pattern];
}

/** PowerShell writes UTF-16. */
function linesOf(path: string): string[] {
  try {
    const bytes = fs.readFileSync(path);
    const charset = { fffe: "utf-16le", feff: "utf-16be" }[bytes.toString("hex", 0, 2)];
    return new TextDecoder(charset).decode(bytes).split(/\r?\n/);
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    if (ABSENT.includes(code)) return [];
    throw new Error(`${path} cannot be read: ${message}`, { cause: error });
  }
}

/** A line of the file in `folder`, as the top's file would have to say it. */
function fromTheTop(line: string, folder: string[]): string {
  if (!folder.length) return line;
  const [, negation, pattern] = /^(!?)(.*)$/s.exec(line)!;
  const above = folder.map((step) => step.replace(/[\\*?[\]]/g, "\\$&")).join("/");
  const isAnchored = /\/./s.test(pattern.trimEnd());
  return `${negation}/${above}/${isAnchored ? pattern.replace(/^\//, "") : "**/" + pattern}`;
}

/** The .obexignore files of a local folder and of those below it, with git's rules. */
export class IgnoreFiles {
  /** All the rules that hold in a folder, the nearest file's last. */
  private readonly rules = new Map<string, Ignore | undefined>();

  constructor(private readonly root: string) {}

  /** Throws if one of the files cannot be read. */
  ignores(steps: string[], folder: boolean): boolean {
    if (steps.at(-1) === IGNORE_FILE) return true;
    return !!this.rulesIn(steps.slice(0, -1))?.ignores(steps.join("/") + (folder ? "/" : ""));
  }

  private rulesIn(folder: string[]): Ignore | undefined {
    const key = folder.join("/");
    if (!this.rules.has(key)) this.rules.set(key, this.read(folder));
    return this.rules.get(key);
  }

  private read(folder: string[]): Ignore | undefined {
    const above = folder.length ? this.rulesIn(folder.slice(0, -1)) : undefined;
    const own = linesOf(join(this.root, ...folder, IGNORE_FILE))
      .filter((line) => !/^(#|!?\/? *$)/.test(line))
      .flatMap(withWindowsReading)
      .map((line) => fromTheTop(line, folder));
    if (!own.length) return above;
    return ignore({ ignoreCase: false, allowRelativePaths: true })
      .add(above ?? [])
      .add(own);
  }
}
