import { bytesOf, latin1 } from "../../bundler/byteStrings";
import { ObexTransport } from "../../src/session/ObexTransport";

export interface FlashEvents {
  /** Keeps a copy of what is about to be replaced. Nothing is changed until it has returned. */
  backup(name: string, content: Uint8Array): Promise<void> | void;
  progress(step: "backup" | "upload" | "verify", bytes: number, total: number): void;
  warn?(text: string): void;
  /** The new program is on the board, and about to be started. */
  stored?(): void;
}

/** What was waited for did not come. */
export class Silence extends Error {
  /** @param heard what came in its place */
  constructor(readonly heard: string) {
    super("the board stopped answering");
  }
}

/** Nothing on the port has answered as a console would. */
export class NoConsole extends Error {}

/** A board's console, as byte strings to send and patterns to wait for. */
export class Terminal {
  private heard = "";
  private closed = false;
  private onChange?: () => void;

  constructor(private readonly transport: ObexTransport) {
    transport.listen(
      (chunk) => {
        this.heard += typeof chunk === "string" ? chunk : latin1(chunk);
        this.onChange?.();
      },
      () => {
        this.closed = true;
        this.onChange?.();
      },
    );
  }

  /** Sends, and forgets what came before. */
  send(byteString: string): void {
    this.heard = "";
    this.transport.write(bytesOf(byteString), byteString.length);
  }

  /** Waits for a pattern and takes the text up to its end. A chatty board gains no time. */
  expect(pattern: RegExp, milliseconds: number): Promise<RegExpExecArray> {
    return new Promise((resolve, reject) => {
      const check = (): void => {
        const match = pattern.exec(this.heard);
        if (match) this.heard = this.heard.slice(match.index + match[0].length);
        if (match || this.closed) this.onChange = undefined;
        if (match) resolve(match);
        else if (this.closed) reject(new Error("the link was lost"));
      };
      // In steps, so that no long timer outlives the wait.
      const wait = (left: number): void => {
        if (this.onChange !== check) return;
        if (left <= 0) return reject(new Silence(this.heard));
        this.transport.after(Math.min(left, 100), () => wait(left - 100));
      };
      this.onChange = check;
      check();
      wait(milliseconds);
    });
  }

  /** What matches within the time, if anything does. A lost link counts as nothing. */
  watchFor(pattern: RegExp, milliseconds: number): Promise<RegExpExecArray | undefined> {
    return this.expect(pattern, milliseconds).catch(() => undefined);
  }

  pause(milliseconds: number): Promise<void> {
    return new Promise((resolve) => this.transport.after(milliseconds, resolve));
  }

  /** Tries `probe` a few times: a board may need a moment after its port is opened. */
  async greet<T>(probe: (attempt: number) => Promise<T>, runtime: string): Promise<T> {
    for (let attempt = 0; attempt < 3; attempt++) {
      try {
        return await probe(attempt);
      } catch (error) {
        if (!(error instanceof Silence)) throw error;
      }
    }
    throw new NoConsole(`the board is silent: no ${runtime} console answers on this port`);
  }
}
