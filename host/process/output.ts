// Standard output and error may be closed or full, and the work goes on without them.

import fs from "node:fs";
import { Writable } from "node:stream";
import { Exit } from "./exit";

/** As with head, which is no failure. Windows has EOF for a pipe that is closed. */
const READER_HAS_LEFT = ["EPIPE", "EOF", "ECONNRESET"];
const REASONS: Record<string, string> = {
  ENOSPC: "the disk is full",
  EDQUOT: "the disk's quota is used up",
  EFBIG: "the file may grow no larger",
  EBADF: "it is closed",
  EIO: "it is closed",
};

let isLost = false;

/** Says why an output is incomplete, and has the command fail once its work is done. */
export function reportLoss(what: string, { code = "", message }: NodeJS.ErrnoException): void {
  process.stderr.write(`tiny-obex: Cannot write ${what}: ${REASONS[code] ?? message}\n`);
  process.once("exit", (status) => void (process.exitCode = status || Exit.Failed));
}

function lose(error: NodeJS.ErrnoException): void {
  if (!isLost && !READER_HAS_LEFT.includes(error.code!)) reportLoss("the output", error);
  isLost = true;
}

/** Node's own stream for a file takes a short write for a whole one. */
function streamToFile(fd: number): Writable {
  return new Writable({
    write(bytes: Buffer, _encoding, done) {
      try {
        fs.writeFileSync(fd, bytes);
      } catch (error) {
        return done(error as Error);
      }
      done();
    },
  });
}

/** @param elsewhere stands in for standard output */
export function outliveOutput(elsewhere?: Writable): void {
  const { fd } = process.stdout;
  const value = elsewhere ?? (fs.fstatSync(fd).isFile() ? streamToFile(fd) : process.stdout);
  Object.defineProperty(process, "stdout", { value: value.on("error", lose) });
  // There is nowhere left to say so.
  process.stderr.on("error", () => {});
}

/** Writes to standard output. False once that takes no more. */
export async function output(data: string | Uint8Array): Promise<boolean> {
  if (isLost) return false;
  return new Promise((resolve) => process.stdout.write(data, (error) => resolve(!error)));
}
