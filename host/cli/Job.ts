import { Command, Option } from "commander";
import { demand, Fault } from "../../src/io/error";
import { ClientError, isLinkFault, Remedy } from "../client/faults";
import { ObexClient } from "../client/ObexClient";
import { findAdapter } from "../node/serialPorts";
import { isSerial, openTransport, parsePort } from "../node/transports";
import { expandAll, ExpandOptions } from "../tree/glob";
import { expandLocal } from "../tree/localGlob";
import { RemoteTree } from "../tree/RemoteTree";
import { ends, enter, Run, runOf } from "../tree/Run";
import { Exit } from "../process/exit";
import { integer, passwordOption, withTap } from "./options";
import { existingOnBoard, unquoted } from "./paths";
import { ProgressBar } from "./ProgressBar";
import { Tap, TapOptions } from "../process/Tap";
import { say, sayJson, warn } from "../process/terminal";

export { FinalError, stepsOf } from "../tree/Run";

/** A phone gives its user 50 s to accept. */
const TIMEOUT_SECONDS = 60;
const STALL_SECONDS = 5;
const MOST_USER_BYTES = 20;

export interface JobFlags extends TapOptions {
  port: string;
  baud: number;
  password?: string;
  user?: string;
  timeout?: number;
  retries: number;
  maxPacket?: number;
  checked?: boolean;
  srm: boolean;
  compress?: boolean;
  json?: boolean;
  inbox?: boolean;
}

async function choosePort(command: Command): Promise<void> {
  // An empty variable counts as unset, but an empty --port is a script's mistake.
  if (command.opts().port || command.getOptionValueSource("port") === "cli") return;
  const port = await findAdapter();
  warn(`using ${port}`);
  command.setOptionValue("port", port);
}

function unquoteArguments(command: Command): void {
  command.processedArgs = command.processedArgs.map((typed: string | string[]) =>
    Array.isArray(typed) ? typed.map(unquoted) : unquoted(typed),
  );
}

export function clientCommand(program: Command, usage: string, description: string): Command {
  return withTap(
    program
      .command(usage)
      .description(description)
      .hook("preAction", choosePort)
      .hook("preAction", unquoteArguments)
      .addOption(
        new Option(
          "-p, --port <port>",
          "a serial device, tcp://HOST:PORT or ble:NAME; by default the one serial adapter that is plugged in",
        ).env("TINY_OBEX_PORT"),
      )
      .option("--baud <rate>", "of a serial device", integer(50), 115200)
      .addOption(
        passwordOption("the board's password; the environment keeps it out of the process list"),
      )
      .option("--user <id>", "a user id, for a server that asks for one")
      .option(
        "--timeout <seconds>",
        `how long the peer may be silent (default: ${TIMEOUT_SECONDS}, or ${STALL_SECONDS} in the middle of an unchecked transfer)`,
        integer(1),
      )
      .option(
        "--retries <count>",
        "how often to connect again after a lost link or a restart",
        integer(0),
        3,
      )
      .option("--max-packet <bytes>", "the largest packet", integer(255, 65534))
      .option("--checked", "fail unless the peer offers checked transfers")
      .option("--no-checked", "do not ask for checked transfers")
      .option("--no-srm", "do not ask for Single Response Mode")
      .option("--compress", "offer compression even with --no-checked")
      .option("--no-compress", "do not offer compression")
      .option("--json", "print the result as JSON"),
  );
}

function advice(remedy: Remedy, flags: JobFlags, mayUseInbox: boolean): string {
  return {
    password: flags.password ? "Check TINY_OBEX_PASSWORD or --password" : "Set TINY_OBEX_PASSWORD",
    room: 'Make room with "tiny-obex rm"',
    recursive: "Add --recursive to delete what is in it",
    inbox: mayUseInbox ? '"push --inbox" asks for its inbox instead' : "",
    timeout: "For a slow peer, raise --timeout",
  }[remedy];
}

/** One run of a client command: its connection, its results and its exit code. */
export class Job implements Run {
  client!: ObexClient;
  private readonly interrupt = new AbortController();
  private results: object[] = [];
  /** What --json prints in place of the results. */
  private output?: object | null;
  readonly signal = this.interrupt.signal;

  private constructor(
    private readonly flags: JobFlags,
    private readonly service: "files" | "inbox" | undefined,
  ) {}

  static async run(
    flags: JobFlags,
    service: "files" | "inbox" | undefined,
    work: (job: Job) => Promise<void>,
  ): Promise<void> {
    parsePort(flags.port);
    demand(
      Buffer.byteLength(flags.user ?? "") <= MOST_USER_BYTES,
      `A user id has at most ${MOST_USER_BYTES} bytes`,
    );
    const job = new Job(flags, service);
    // The first Ctrl-C sends ABORT. A second does not wait for the answer.
    const stop = (): void =>
      job.signal.aborted ? process.exit(Exit.Interrupted) : job.interrupt.abort();
    process.on("SIGINT", stop).on("SIGTERM", stop);
    try {
      await job.connect();
      await work(job);
    } catch (error) {
      job.reportFailure(undefined, error);
    }
    await job.client?.close();
    if (flags.json && (job.output !== null || job.results.length))
      sayJson(job.output ?? job.results);
  }

  /** Does one item's work. A refusal is reported and the rest goes on; a lost link ends all. */
  attempt(path: string, work: () => Promise<void>): Promise<void> {
    const report = (failed: string, error: Error): void => this.reportFailure(failed, error);
    return runOf(this.client, this.signal, report).attempt(path, work);
  }

  /** Attempts each path, or each that a pattern matches. `matched` tells which of the two it is. */
  async eachMatch(
    tree: RemoteTree,
    given: string[],
    work: (path: string, matched: boolean) => Promise<void>,
    options?: ExpandOptions,
  ): Promise<void> {
    const patterns: string[] = [];
    for (const one of given)
      await this.attempt(
        one,
        async () => void patterns.push(await existingOnBoard(this, tree, one)),
      );
    const typed = new Set(patterns);
    for (const path of await expandAll(this, tree, patterns, options))
      await this.attempt(path, () => work(path, !typed.has(path)));
  }

  /** The local paths that were given, and those that their patterns match. */
  async localMatches(given: string[]): Promise<string[]> {
    const found: string[][] = [];
    for (const one of given)
      await this.attempt(one, async () => void found.push(await expandLocal(one)));
    return found.flat();
  }

  isEndedBy(error: unknown): boolean {
    return ends(this, error);
  }

  progressBar(label: string): ProgressBar {
    return new ProgressBar(label, process.stderr.isTTY && !this.flags.trace);
  }

  async withProgress<T>(
    label: string,
    work: (onProgress: ProgressBar["update"]) => Promise<T>,
  ): Promise<T> {
    const bar = this.progressBar(label);
    try {
      return await work(bar.update);
    } finally {
      bar.clear();
    }
  }

  /** Goes to a folder by the shortest way. */
  enter(folder: string[], create = false): Promise<void> {
    return enter(this, folder, create);
  }

  report(line: string, result: object): void {
    if (this.flags.json) this.results.push(result);
    else say(line);
  }

  /** For a command that has one result, and not a list. */
  answer(line: string, result: object): void {
    if (this.flags.json) this.output = result;
    else say(line);
  }

  /** For a command without end: prints the results so far. */
  flush(): void {
    if (this.flags.json) sayJson(this.results);
    [this.results, this.output] = [[], null];
  }

  reportFailure(path: string | undefined, thrown: unknown): void {
    const error = thrown as ClientError;
    const interrupted = this.signal.aborted;
    const message = interrupted
      ? "Interrupted"
      : [error.message, error.remedy && advice(error.remedy, this.flags, !this.service)]
          .filter(Boolean)
          .join(". ");
    process.exitCode = interrupted
      ? Exit.Interrupted
      : isLinkFault(error)
        ? Exit.Link
        : Exit.Failed;
    if (this.flags.json)
      this.results.push({ path, error: message, code: interrupted ? Fault.Aborted : error.code });
    warn(`tiny-obex: ${path === undefined ? "" : path + ": "}${message}`);
  }

  private async connect(): Promise<void> {
    const { port, baud, password, user, timeout, retries, maxPacket, checked, srm } = this.flags;
    const tap = new Tap(this.flags);
    this.client = await ObexClient.connect(
      async () => tap.around(await openTransport(port, baud), "client"),
      {
        service: this.service,
        serial: isSerial(port),
        password: password ? { password, userId: user } : undefined,
        checked: checked && "required",
        timeout: (timeout ?? TIMEOUT_SECONDS) * 1000,
        stallTimeout: timeout ? undefined : STALL_SECONDS * 1000,
        onInbox: () => warn("The peer has no File Transfer: using its inbox"),
        signal: this.signal,
        onRetry: ({ message }, attempt) =>
          warn(`${message}: trying again (${attempt} of ${retries})`),
        retries,
        maxPacket,
        srm,
        compress: this.flags.compress,
      },
    );
  }
}
