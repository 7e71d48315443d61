import { writeUint32 } from "../../src/io/bytes";
import { Fault, ObexError, obexError } from "../../src/io/error";
import { checkedClientWith } from "../../src/parts/checked/client";
import { steppedChecks } from "../../src/parts/checked/steppedSeals";
import { compressedClient } from "../../src/parts/compressed/index";
import { Credentials } from "../../src/parts/password/index";
import { srmClient } from "../../src/parts/srm/client";
import { windowClient } from "../../src/parts/window/client";
import { changeFolder, connectToFolders } from "../../src/profiles/browse";
import { Code, Header, Op } from "../../src/protocol/codes";
import { HeaderSet } from "../../src/protocol/HeaderSet";
import { ClientOptions, ClientSession } from "../../src/session/ClientSession";
import { DEFAULT_TIMEOUT } from "../../src/session/ObexService";
import { ObexTransport } from "../../src/session/ObexTransport";
import { Call } from "./Call";
import { clientError, isRefusal } from "./faults";
import { passwordClient } from "./password";
import { Alarm, Patience, Watchdog } from "./Watchdog";
import { WatchedLine } from "./WatchedLine";

export type OpenTransport = () => Promise<ObexTransport> | ObexTransport;

/** A link on which something else may be listening, such as a console that would run what it gets. */
export interface VettedTransport extends ObexTransport {
  /** Closes the link and rejects, unless the peer is an OBEX server. */
  vet?(): Promise<void>;
}

export interface ConnectOptions {
  /** By default File Transfer, or the inbox if the server says that it has none. */
  service?: "files" | "inbox";
  password?: string | Credentials;
  /** By default, checked transfers are used where the server offers them. */
  checked?: false | "required";
  /** Single Response Mode is used where checks are not, unless this is false. */
  srm?: boolean;
  /** Whether to offer compression. By default it is offered along with checks. */
  compress?: boolean;
  /** Milliseconds of silence after which an operation fails. 30,000 by default. */
  timeout?: number;
  /** The same for CONNECT. 8,000 by default, and more with a password. */
  connectTimeout?: number;
  /**
   * A shorter timeout for the middle of an unchecked transfer, where silence means a lost byte or
   * a restart. A first or last packet gets three times as long, and an inbox's user `timeout`.
   * A peer that turns out to be only slow is asked again, and given `timeout` from then on.
   */
  stallTimeout?: number;
  maxPacket?: number;
  /** How often a call connects again after a lost link or a restart. 3 by default. */
  retries?: number;
  /** The link is a serial line, so an error may point at its baud rate. */
  serial?: boolean;
  signal?: AbortSignal;
  onRetry?(error: Error, attempt: number): void;
  /** The server has said that it has no File Transfer, so the client has turned to its inbox. */
  onInbox?(): void;
}

/** "presumed" is File Transfer at a server that took the Target, but did not echo it in Who. */
export type Service = "files" | "presumed" | "inbox";

/** The answers which say that a service is not there, and not that it is busy or forbidden. */
export const NO_SUCH_SERVICE = [Code.NotAcceptable, Code.NotImplemented, Code.NotFound];

const ABORT_MILLISECONDS = 2000;
/** One packet of a transfer may take this long on a slow line. */
const LONGEST_PACKET_MILLISECONDS = 300_000;

/** A link that cannot be opened counts as lost, so that a transfer tries it again. */
export function cannotOpen(what: string, why: string): ObexError {
  return obexError(Fault.LinkLost, `Cannot open ${what}: ${why}`);
}

/** A session with promises, which can be set up again after its link has failed. */
export class Connection {
  private readonly watchdog = new Watchdog();
  /** The session reads its timeout from here whenever it needs it. */
  private readonly settings: ClientOptions = {};
  private link?: { session: ClientSession; line: WatchedLine };
  private ready = false;
  private slow = false;
  private takesFingerprints = true;
  private agreed: { service?: Service; checked?: boolean; id?: number } = {};
  private steps: string[] = [];
  private last: { resent?: boolean; alarm?: Alarm } = {};

  constructor(
    private readonly transport: ObexTransport | OpenTransport,
    readonly options: ConnectOptions,
  ) {}

  /** Undefined until the first CONNECT has succeeded. Later ones keep to it. */
  get service(): Service | undefined {
    return this.agreed.service;
  }

  get checked(): boolean {
    return !!this.agreed.checked;
  }

  /** Whether files are compared by fingerprint. Only a comparison shows that a server is too old. */
  get fingerprints(): boolean {
    return this.checked && this.takesFingerprints;
  }

  get lossless(): boolean {
    return !!this.link?.line.transport.lossless;
  }

  /** Whether the server gave a Connection ID, which it forgets when it restarts. */
  get identified(): boolean {
    return this.agreed.id !== undefined;
  }

  /** The steps from the root to the current folder. */
  get folder(): string[] {
    return [...this.steps];
  }

  /** Whether an operation can start without a new CONNECT. */
  get usable(): boolean {
    return this.ready && this.link!.session.inStep();
  }

  /** How the last operation went. */
  get lastRun(): { midway: boolean; resent?: boolean; alarm?: Alarm } {
    return { ...this.last, midway: this.watchdog.midway };
  }

  /** Connects, and goes back to the current folder, unless that is done. */
  async prepare(signal?: AbortSignal): Promise<void> {
    if (this.usable) return;
    this.ready = false;
    if (this.link?.line.lost && typeof this.transport === "function") this.drop();
    this.link ??= await this.open();
    await this.connect(signal);
    for (const name of this.steps) await this.enterAgain(name, signal);
    this.ready = true;
  }

  /** Makes the next `prepare` connect again. */
  distrust(): void {
    this.ready = false;
  }

  /** From now on only `timeout` counts, and not `stallTimeout`. */
  allowSlowness(): void {
    this.slow = true;
  }

  noteFingerprints(taken: boolean): void {
    this.takesFingerprints = taken;
  }

  /** Notes a SETPATH that has succeeded: ".." is up, and "" the root. */
  entered(name: string): void {
    this.steps = name === ".." ? this.steps.slice(0, -1) : name ? [...this.steps, name] : [];
  }

  turnToInbox(): void {
    this.agreed.service = "inbox";
    if (!this.options.service) this.options.onInbox?.();
  }

  /** One operation. An abort rejects only once the server has been told, or has not listened. */
  run(call: Call, timeout = this.options.timeout || DEFAULT_TIMEOUT): Promise<HeaderSet> {
    const { session, line } = this.link!;
    const { signal } = call;
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      let running = true;
      const giveUp = (): void => void (running && session.interrupt(Fault.Timeout));
      const abort = (): void => {
        session.abort();
        line.transport.after(ABORT_MILLISECONDS, giveUp);
      };
      signal?.addEventListener("abort", abort);
      this.settings.timeout = timeout;
      this.last = {};
      this.watchdog.start(line.transport, this.patienceFor(call, timeout), (alarm) => {
        this.last.alarm = alarm;
        giveUp();
      });
      const end = (error: unknown, reply?: HeaderSet): void => {
        running = false;
        this.watchdog.stop();
        signal?.removeEventListener("abort", abort);
        if (error) reject(signal?.aborted ? signal.reason : error);
        else resolve(reply!);
      };
      try {
        call.start(session, end, (bytes, total) => {
          this.watchdog.progressed(bytes);
          call.onProgress?.(bytes, total);
        });
      } catch (error) {
        end(error);
      }
    });
  }

  /** Waits until the line is quiet. Returns whether anything came meanwhile. */
  settle(): Promise<boolean> {
    return this.link!.line.settle();
  }

  /**
   * Asks whether the server still knows this connection, by an ACTION that names no action and
   * so changes nothing. Returns undefined if the question did not get through.
   */
  async isRemembered(): Promise<boolean | undefined> {
    const question = Uint8Array.of(Op.ActionFinal, 0, 8, Header.ConnectionId, 0, 0, 0, 0);
    writeUint32(question, 4, this.agreed.id!);
    const code = await this.link!.line.ask(question);
    // Those two answer other bytes: stray ones, or the packet that was given up.
    if (code === undefined || code === Code.TooLarge || code === Code.Continue) return undefined;
    return code !== Code.Unavailable && code !== Code.Unauthorized;
  }

  wait(milliseconds: number): Promise<void> {
    return this.link?.line.wait(milliseconds) ?? new Promise((go) => setTimeout(go, milliseconds));
  }

  async close(): Promise<void> {
    const leave: Call = { verb: "connect", start: (session, done) => session.disconnect(done) };
    // Some servers answer DISCONNECT with an error, and all is done by now.
    if (this.usable) await this.run(leave, ABORT_MILLISECONDS).catch(() => {});
    this.drop();
  }

  drop(): void {
    this.ready = false;
    this.link?.session.close();
    this.link = undefined;
  }

  private patienceFor({ verb }: Call, timeout: number): Patience {
    const transfer = verb === "put" || verb === "get" || verb === "list";
    return {
      deadline: Math.max(4 * timeout, transfer ? LONGEST_PACKET_MILLISECONDS : 0),
      // A checked session sends a lost packet again by itself.
      stall:
        this.checked || this.slow || this.lossless || verb === "connect"
          ? undefined
          : this.options.stallTimeout,
      asksUser: verb === "put" && this.service !== "files",
    };
  }

  private async connect(signal?: AbortSignal): Promise<void> {
    const wanted = this.service ?? this.options.service;
    try {
      const { wire } = await this.greet(wanted !== "inbox", signal);
      this.agreed.service ??= wanted === "inbox" ? wanted : wire[Header.Who] ? "files" : "presumed";
    } catch (error) {
      if (wanted || !isRefusal(error, NO_SUCH_SERVICE)) throw error;
      await this.greet(false, signal);
      this.turnToInbox();
    }
  }

  private async greet(files: boolean, signal?: AbortSignal): Promise<HeaderSet> {
    const { timeout, connectTimeout, password } = this.options;
    // A server makes a password wait for up to 8 s after wrong ones.
    const limit = connectTimeout ?? Math.min(timeout || Infinity, password ? 20_000 : 8000);
    const start: Call["start"] = (session, done) =>
      files ? connectToFolders(session, done) : session.connect({}, done);
    const attempt = (): Promise<HeaderSet> => this.run({ verb: "connect", start, signal }, limit);
    const reply = await attempt().catch((error) => {
      // Stray bytes are "not implemented" too, and a restart forgets the challenge that it sent.
      const doubtful =
        isRefusal(error, [Code.NotImplemented]) ||
        (isRefusal(error, [Code.Unauthorized]) && password && this.last.resent);
      if (!doubtful) throw error;
      return attempt();
    });
    this.agreed.id = reply.wire[Header.ConnectionId] as number | undefined;
    return reply;
  }

  private async enterAgain(name: string, signal?: AbortSignal): Promise<void> {
    const start: Call["start"] = (session, done) => changeFolder(session, name, done);
    await this.run({ verb: "enter", name, start, signal }).catch((error) => {
      if (!isRefusal(error, [Code.NotFound])) throw error;
      throw clientError(Code.NotFound, `The folder /${this.steps.join("/")} is no longer there`);
    });
  }

  private async open(): Promise<NonNullable<Connection["link"]>> {
    const { checked, srm, password, maxPacket = 32768 } = this.options;
    // Without checks CONNECT is plain OBEX, for peers that choke on a header of ours.
    const { compress = checked !== false } = this.options;
    const parts = [
      checked !== false &&
        checkedClientWith(steppedChecks(), {
          required: checked === "required",
          onAgreed: (agreed) => void (this.agreed.checked = agreed),
          onResend: () => {
            this.last.resent = true;
            line.drip.noteRepeat();
          },
          onWork: (bytes) => this.watchdog.worked(bytes),
        }),
      srm !== false && srmClient(),
      compress && compressedClient(),
      windowClient(),
      password && passwordClient(password),
    ].filter((part) => !!part);
    const transport: VettedTransport =
      typeof this.transport === "function" ? await this.transport() : this.transport;
    await transport.vet?.();
    const line = new WatchedLine(transport, this.watchdog);
    Object.assign(this.settings, { maxPacket, parts });
    return { line, session: new ClientSession(line.transport, this.settings) };
  }
}
