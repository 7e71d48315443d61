// npm start: a file goes to a simulated board and comes back.

import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { Command } from "commander";
import { ObexClient } from "../client/ObexClient";
import { streamTransport } from "../node/transports";
import { withExamples } from "./options";
import { ProgressBar } from "./ProgressBar";
import { say } from "../process/terminal";

const BAUD = 921600;
/** Up to this size the line is throttled, so that there is something to watch. */
const THROTTLED = 200_000;

async function withBar<T>(
  label: string,
  work: (onProgress: ProgressBar["update"]) => Promise<T>,
): Promise<T> {
  const bar = new ProgressBar(label);
  const result = await work(bar.update);
  say(bar.clear());
  return result;
}

async function demo(file: string | undefined): Promise<void> {
  const { openMockPort, simulate } = await import("../../sim/index");
  // npm runs scripts in the package's folder, and says where it was called.
  const data = file ? readFileSync(resolve(process.env.INIT_CWD ?? "", file)) : randomBytes(30_000);
  const name = file ? basename(file) : "hello.bin";
  const board = await simulate("kaluma", { baud: data.length <= THROTTLED ? BAUD : undefined });
  say("booted kaluma-uart.js on a simulated Pico, behind a mocked serial port");

  const client = await ObexClient.connect(streamTransport(await openMockPort(board.uart, BAUD)));
  await withBar(`push ${name}`, (onProgress) => client.put(name, data, { onProgress }));
  for (const entry of await client.list()) say(`list ${entry.name}, ${entry.size} bytes`);
  const back = await withBar(`pull ${name}`, (onProgress) => client.get(name, { onProgress }));
  await client.close();
  board.powerOff();
  if (!data.equals(back)) throw new Error("The file came back different");
  say(`compared ${data.length} bytes: identical`);
}

export function addDemo(program: Command): void {
  withExamples(program.command("demo [file]"), "demo photo.jpg")
    .description("send a file to a simulated board and fetch it back")
    .action(demo);
}
