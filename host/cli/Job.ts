import { Command } from "commander";
import { Fault, ObexError } from "../../src/io/error";
import { Code } from "../../src/protocol/codes";
import { isLinkFault } from "../client/Connection";
import { ObexClient } from "../client/ObexClient";
import { openTransport } from "../node/transports";
import { Exit } from "./exit";
import { integer, passwordOption, withTap } from "./options";
import { ProgressBar } from "./ProgressBar";
import { Tap, TapOptions } from "./Tap";
import { say, sayJson, warn } from "./terminal";

export { Exit };

export interface JobFlags extends TapOptions {
  port: string;
  baud: number;
  password?: string;
  user?: string;
  timeout: number;
  retries: number;
  maxPacket?: number;
  checked?: boolean;
  srm: boolean;
  json?: boolean;
  inbox?: boolean;
}

export function clientCommand(program: Command, usage: string, description: string): Command {
  return withTap(
    program
      .command(usage)
      .description(description)
      .requiredOption("-p, --port <port>", "a serial device, or tcp://HOST:PORT")
      .option("--baud <rate>", "of a serial device", integer(50), 115200)
      .addOption(
        passwordOption("the board's password; the environment keeps it out of the process list"),
      )
      .option("--user <id>", "a user id, for a server that asks for one")
      .option("--timeout <seconds>", "how long the peer may be silent", integer(1), 60)
      .option("--retries <count>", "how often to connect again after a lost link", integer(0), 3)
      .option("--max-packet <bytes>", "the largest packet", integer(255, 65534))
      .option("--checked", "fail unless the peer offers checked transfers")
      .option("--no-checked", "do not ask for checked transfers")
      .option("--no-srm", "do not ask for Single Response Mode")
      .option("--json", "print the result as JSON"),
  );
}

function advice({ code }: ObexError, flags: JobFlags): string {
  if (code === Code.Unauthorized)
    return flags.password ? "Check the password" : "Set TINY_OBEX_PASSWORD";
  if (code === Code.NameTooLong) return "Espruino takes 28 bytes in a name";
  if (code === Code.StoreFull) return 'Make room with "tiny-obex rm"';
  if (code === Code.PreconditionFailed) return "Add --recursive to delete what is in it";
  if (code === Fault.Timeout)
    return `Check that OBEX firmware is running on ${flags.port}, its wiring and its baud rate`;
  if (code === Fault.Protocol)
    return "Check the baud rate; on a noisy line, flash the board with --checked";
  return "";
}

/** One run of a client command: its connection, its results and its exit code. */
export class Job {
  client!: ObexClient;
  private readonly interrupt = new AbortController();
  private readonly results: object[] = [];
  readonly signal = this.interrupt.signal;

  private constructor(private readonly flags: JobFlags) {}

  static async run(
    flags: JobFlags,
    service: "files" | "inbox" | undefined,
    work: (job: Job) => Promise<void>,
  ): Promise<void> {
    const job = new Job(flags);
    // The first Ctrl-C sends ABORT. A second does not wait for the answer.
    const stop = (): void =>
      job.signal.aborted ? process.exit(Exit.Interrupted) : job.interrupt.abort();
    process.on("SIGINT", stop).on("SIGTERM", stop);
    try {
      await job.connect(service);
      await work(job);
    } catch (error) {
      job.reportFailure(undefined, error as ObexError);
    }
    await job.client?.close();
    if (flags.json) sayJson(job.results);
  }

  /** Does one item's work. A refusal is reported and the rest goes on; a lost link ends all. */
  async attempt(path: string, work: () => Promise<void>): Promise<void> {
    this.signal.throwIfAborted();
    try {
      await work();
    } catch (error) {
      if (this.signal.aborted || isLinkFault(error)) throw error;
      this.reportFailure(path, error as ObexError);
    }
  }

  async withProgress<T>(
    label: string,
    work: (onProgress: ProgressBar["update"]) => Promise<T>,
  ): Promise<T> {
    const bar = new ProgressBar(label, process.stderr.isTTY && !this.flags.trace);
    try {
      return await work(bar.update);
    } finally {
      bar.clear();
    }
  }

  /** Goes to a folder by the shortest way. */
  async enter(folder: string[], create = false): Promise<void> {
    const current = this.client.folder;
    const inside = current.every((name, index) => name === folder[index]);
    const path = inside ? folder.slice(current.length).join("/") : "/" + folder.join("/");
    await this.client.cd(path, { create, signal: this.signal });
  }

  report(line: string, result: object): void {
    this.results.push(result);
    if (!this.flags.json) say(line);
  }

  private reportFailure(path: string | undefined, error: ObexError): void {
    const interrupted = this.signal.aborted;
    const message = interrupted
      ? "Interrupted"
      : [error.message, advice(error, this.flags)].filter(Boolean).join(". ");
    process.exitCode = interrupted
      ? Exit.Interrupted
      : isLinkFault(error)
        ? Exit.Link
        : Exit.Failed;
    this.results.push({ path, error: message, code: interrupted ? Fault.Aborted : error.code });
    warn(`tiny-obex: ${path === undefined ? "" : path + ": "}${message}`);
  }

  private async connect(service: "files" | "inbox" | undefined): Promise<void> {
    const { port, baud, password, user, timeout, retries, maxPacket, checked, srm } = this.flags;
    const tap = new Tap(this.flags);
    this.client = await ObexClient.connect(
      async () => tap.around(await openTransport(port, baud), "client"),
      {
        service,
        password: password ? { password, userId: user } : undefined,
        checked: checked && "required",
        timeout: timeout * 1000,
        signal: this.signal,
        onRetry: ({ message }, attempt) =>
          warn(`${message}: trying again (${attempt} of ${retries})`),
        retries,
        maxPacket,
        srm,
      },
    );
  }
}

/** A path on the board as its steps. It is always from the root. */
export function stepsOf(path: string): string[] {
  const steps: string[] = [];
  for (const step of path.split("/")) {
    if (step === ".." && !steps.pop()) throw new Error("That is above the board's root");
    if (step && step !== "." && step !== "..") steps.push(step);
  }
  return steps;
}
