// Native code prints to descriptor 1 behind Node's back, and Node cannot point that elsewhere.

import { spawn } from "node:child_process";
import { once } from "node:events";
import net from "node:net";
import { Readable, Writable } from "node:stream";
import { Exit } from "./exit";
import { output } from "./output";

const RELAY_FD = 3;
const MARK = "TINY_OBEX_RELAUNCHED";

export const isRelaunched = (): boolean => !!process.env[MARK];

/** Where a process that `relaunch` has started prints. */
export function openRelay(): Writable {
  return new net.Socket({ fd: RELAY_FD, readable: false });
}

/**
 * Runs the command again in a process whose descriptor 1 is standard error, and passes on what
 * that process means to print. Returns its exit code.
 */
export async function relaunch(argv: string[]): Promise<number> {
  const child = spawn(process.execPath, [...process.execArgv, ...argv.slice(1)], {
    stdio: ["inherit", process.stderr.fd, "inherit", "pipe"],
    env: { ...process.env, [MARK]: "1" },
  });
  const ended = once(child, "exit");
  // Ctrl-C reaches both, and the other has an ABORT to send.
  process.on("SIGINT", () => {});
  // Leaving the loop closes the pipe, which tells the other that nobody reads any more.
  for await (const bytes of child.stdio[RELAY_FD] as Readable) if (!(await output(bytes))) break;
  const [code] = await ended;
  return code ?? Exit.Interrupted;
}
