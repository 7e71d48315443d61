import { Fault, ObexError, obexError } from "../../src/io/error";
import { checkedClient } from "../../src/parts/checked/index";
import { srmClient } from "../../src/parts/srm/client";
import { changeFolder, connectToFolders } from "../../src/profiles/browse";
import { Code, Header } from "../../src/protocol/codes";
import { HeaderSet } from "../../src/protocol/HeaderSet";
import { ClientSession, Finished } from "../../src/session/ClientSession";
import { ObexTransport } from "../../src/session/ObexTransport";
import { Credentials } from "../../src/parts/password/index";
import { passwordClient } from "./password";

export type OpenTransport = () => Promise<ObexTransport> | ObexTransport;

export interface ConnectOptions {
  /** By default File Transfer where the server has it, and otherwise its inbox. */
  service?: "files" | "inbox";
  password?: string | Credentials;
  /** By default, checked transfers are used where the server offers them. */
  checked?: false | "required";
  /** Single Response Mode is used where checks are not, unless this is false. */
  srm?: boolean;
  /** Milliseconds of silence after which an operation fails. 30,000 by default. */
  timeout?: number;
  /** The same for CONNECT. 8,000 by default, and more with a password. */
  connectTimeout?: number;
  maxPacket?: number;
  /** How often a transfer connects again after the link has failed. 3 by default. */
  retries?: number;
  signal?: AbortSignal;
  onRetry?(error: Error, attempt: number): void;
}

export type Start = (session: ClientSession, done: Finished) => void;

export function isLinkFault(error: unknown): boolean {
  return [Fault.Timeout, Fault.LinkLost, Fault.Protocol].includes((error as ObexError)?.code);
}

/** A link that cannot be opened counts as lost, so that a transfer tries it again. */
export function cannotOpen(what: string, why: string): ObexError {
  return obexError(Fault.LinkLost, `Cannot open ${what}: ${why}`);
}

/** A session with promises, which can be set up again after its link has failed. */
export class Connection {
  browsing = false;
  checked = false;
  /** The steps from the root to the current folder. */
  folder: string[] = [];
  private session?: ClientSession;
  private ready = false;
  private lost = false;

  constructor(
    private readonly transport: ObexTransport | OpenTransport,
    readonly options: ConnectOptions,
  ) {}

  /** Connects, and goes back to the current folder, unless that is done. */
  async prepare(signal?: AbortSignal): Promise<void> {
    if (this.ready && !this.session!.outOfStep) return;
    this.ready = false;
    if (this.lost && typeof this.transport === "function") this.drop();
    const { service, timeout, connectTimeout, password } = this.options;
    const session = (this.session ??= await this.open());
    this.lost = false;
    // A server makes a password wait for up to 8 s after wrong ones.
    session.options.timeout =
      connectTimeout ?? Math.min(timeout ?? Infinity, password ? 20_000 : 8000);
    try {
      this.browsing = await this.connect(service, signal);
    } finally {
      session.options.timeout = timeout;
    }
    for (const name of this.folder)
      await this.run((session, done) => changeFolder(session, name, done), signal);
    this.ready = true;
  }

  /** One operation. An abort rejects only once the server has been told, or has not listened. */
  run(start: Start, signal?: AbortSignal): Promise<HeaderSet> {
    const session = this.session!;
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const abort = (): void => {
        const { current } = session;
        session.abort();
        this.after(
          2000,
          () => current && current === session.current && session.onFault(Fault.Timeout),
        );
      };
      signal?.addEventListener("abort", abort);
      start(session, (error, reply) => {
        signal?.removeEventListener("abort", abort);
        if (error) reject(signal?.aborted ? signal.reason : error);
        else resolve(reply);
      });
    });
  }

  after(milliseconds: number, callback: () => void): void {
    if (this.session) this.session.link.transport.after(milliseconds, callback);
    else setTimeout(callback, milliseconds);
  }

  async close(): Promise<void> {
    if (this.ready && !this.session!.outOfStep) {
      this.session!.options.timeout = 2000;
      // Some servers answer DISCONNECT with an error, and all is done by now.
      await this.run((session, done) => session.disconnect(done)).catch(() => {});
    }
    this.drop();
  }

  drop(): void {
    this.ready = false;
    this.session?.close();
    this.session = undefined;
  }

  /** Returns whether the connection is to File Transfer. */
  private async connect(
    service: ConnectOptions["service"],
    signal?: AbortSignal,
  ): Promise<boolean> {
    if (service === "inbox") {
      await this.run((session, done) => session.connect({}, done), signal);
      return false;
    }
    try {
      // Without Who, the server has put us through to its inbox.
      const browsing = !!(await this.run(connectToFolders, signal)).wire[Header.Who];
      if (browsing || !service) return browsing;
    } catch (error) {
      if (!((error as ObexError).code > Code.Unauthorized)) throw error;
      if (!service) return this.connect("inbox", signal);
      if ((error as ObexError).code !== Code.NotAcceptable) throw error;
    }
    throw obexError(
      Code.NotAcceptable,
      "The peer is an inbox only: it takes files, but does not list or give them",
    );
  }

  private async open(): Promise<ClientSession> {
    const { checked, srm, password, maxPacket = 32768 } = this.options;
    const transport =
      typeof this.transport === "function" ? await this.transport() : this.transport;
    const onAgreed = (agreed: boolean): void => void (this.checked = agreed);
    const parts = [
      checked !== false && checkedClient({ required: checked === "required", onAgreed }),
      srm !== false && srmClient(),
      password && passwordClient(password),
    ];
    const session = new ClientSession(transport, {
      maxPacket,
      parts: parts.filter((part) => !!part),
    });
    const onFault = session.onFault.bind(session);
    session.onFault = (code) => {
      if (code === Fault.LinkLost && session === this.session) this.lost = true;
      onFault(code);
    };
    return session;
  }
}
