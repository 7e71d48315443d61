import { Command } from "commander";
import { demand, obexError } from "../../src/io/error";
import { Code } from "../../src/protocol/codes";
import { ObjectSink } from "../../src/session/IncomingBody";
import { Download } from "../client/downloads";
import { withSpool } from "../disk/spool";
import { StagedFile } from "../disk/StagedFile";
import { RemoteTree } from "../tree/RemoteTree";
import { stepsOf } from "../tree/Run";
import { fetchInto } from "../tree/transfers";
import { clientCommand, Job, JobFlags } from "./Job";
import { withExamples } from "./options";
import { output } from "../process/output";
import { printable } from "../process/terminal";

const PIECE = 65536;

/** Keeps tabs and line ends. A lone carriage return could hide what came before it. */
const forTerminal = (text: string): string => text.replace(/(?:[^\t\n\r]|\r(?!\n))+/g, printable);

function bytesAt(spool: StagedFile, position: number, most: number): Buffer {
  const bytes = Buffer.alloc(Math.min(most, spool.size - position));
  const stream = spool.read();
  stream.skip(position);
  for (let at = 0, count = 1; at < bytes.length && count > 0; at += count)
    count = stream.read(bytes, at, bytes.length - at);
  return bytes;
}

/**
 * Prints a file as it arrives. A spool lies in between, so that a slow reader does not let the
 * peer time out, and a cut transfer goes on without printing anything twice.
 */
class Printer implements Download {
  /** Aborts when the reader has had enough, as head does, or can take no more. */
  readonly closed = new AbortController();
  private readonly decoder = process.stdout.isTTY && new TextDecoder("utf-8", { ignoreBOM: true });
  private printed = 0;
  private pumping?: Promise<void>;
  /** It may be the first half of a line end. */
  private held = "";

  constructor(private readonly spool: StagedFile) {}

  readonly have: Download["have"] = () => this.spool.read();

  open(position: number): ObjectSink {
    const { spool } = this;
    const expectSame = (same: boolean): void => {
      if (!same) throw obexError(Code.Conflict, "The file changed while it was being printed");
    };
    return {
      synchronous: true,
      write: (body) => {
        const piece = body.bytes.subarray(body.start, body.end);
        const old = bytesAt(spool, position, piece.length);
        expectSame(old.equals(piece.subarray(0, old.length)));
        spool.append(piece, old.length, piece.length);
        position += piece.length;
        this.pumping ??= this.pump();
        body.drain();
      },
      commit(done) {
        expectSame(position === spool.size);
        done();
      },
    };
  }

  async finish(): Promise<void> {
    await this.pumping;
    if (this.decoder) await this.write(forTerminal(this.held + this.decoder.decode()));
  }

  private async pump(): Promise<void> {
    do {
      const bytes = bytesAt(this.spool, this.printed, PIECE);
      this.printed += bytes.length;
      await this.write(
        this.decoder ? this.safe(this.decoder.decode(bytes, { stream: true })) : bytes,
      );
    } while (this.printed < this.spool.size && !this.closed.signal.aborted);
    this.pumping = undefined;
  }

  private safe(piece: string): string {
    const text = this.held + piece;
    this.held = text.endsWith("\r") ? "\r" : "";
    return forTerminal(text.slice(0, text.length - this.held.length));
  }

  private async write(data: string | Buffer): Promise<void> {
    if (!(await output(data))) this.closed.abort();
  }
}

/** Returns false once nobody reads any more. */
function print(job: Job, tree: RemoteTree, steps: string[]): Promise<boolean> {
  if (!steps.length) throw new Error("That is a folder");
  return withSpool(async (spool) => {
    const printer = new Printer(spool);
    const closed = printer.closed.signal;
    try {
      await fetchInto(job, steps, printer, { signal: AbortSignal.any([job.signal, closed]) });
    } catch (error) {
      const missing = (error as { code?: number }).code === Code.NotFound;
      if (missing && (await tree.entryAt(steps).catch(() => undefined))?.folder)
        throw new Error("That is a folder", { cause: error });
      if (!closed.aborted) throw error;
    } finally {
      await printer.finish();
    }
    return !closed.aborted;
  });
}

export function cat(paths: string[], flags: JobFlags): Promise<void> {
  demand(!flags.json, "A file's bytes and --json cannot share standard output");
  return Job.run(flags, undefined, async (job) => {
    const tree = new RemoteTree(job);
    let wanted = true;
    await job.eachMatch(tree, paths, async (path) => {
      wanted &&= await print(job, tree, stepsOf(path));
    });
  });
}

export function addCat(program: Command): void {
  const command = clientCommand(program, "cat <paths...>", "print a board's files");
  withExamples(command, "cat log.csv | tail", "cat 'logs/*.csv' > all.csv").action(cat);
}
