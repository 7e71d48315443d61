import { Fault, obexError } from "../../src/io/error";
import {
  changeFolder,
  copyObject,
  listFolder,
  makeFolder,
  moveObject,
} from "../../src/profiles/browse";
import { ListedEntry } from "../../src/formats/ListingParser";
import { typeOfName, VCARD_TYPE } from "../../src/formats/mimeTypes";
import { inPlainWords } from "../../src/profiles/push";
import { HeaderSet } from "../../src/protocol/HeaderSet";
import { Request } from "../../src/session/ClientSession";
import { ObexTransport } from "../../src/session/ObexTransport";
import { Connection, ConnectOptions, isLinkFault, OpenTransport, Start } from "./Connection";
import { Download, MemoryDownload, streamDownload } from "./downloads";
import { Body, prepare } from "./sources";

export interface CallOptions {
  signal?: AbortSignal;
}

export interface TransferOptions extends CallOptions {
  /** By default, a PUT's comes from the name's extension. */
  type?: string;
  /** The exact size of a stream. Phones demand it. */
  length?: number;
  headers?: HeaderSet;
  onProgress?(bytes: number, total: number | undefined): void;
}

/** An OBEX client with promises. Calls take their turns in order. */
export class ObexClient {
  private queue: Promise<unknown> = Promise.resolve();
  private closed = false;

  private constructor(private readonly connection: Connection) {}

  /** @param transport as a function, it is called again when the link has been lost */
  static async connect(
    transport: ObexTransport | OpenTransport,
    options: ConnectOptions = {},
  ): Promise<ObexClient> {
    const connection = new Connection(transport, options);
    try {
      await connection.prepare(options.signal);
    } catch (error) {
      connection.drop();
      throw error;
    }
    return new ObexClient(connection);
  }

  /** False if the server is an inbox only. */
  get browsing(): boolean {
    return this.connection.browsing;
  }

  /** Whether each packet is checked, and cut transfers go on from where they stopped. */
  get checked(): boolean {
    return this.connection.checked;
  }

  /** The names from the root to the current folder. */
  get folder(): string[] {
    return [...this.connection.folder];
  }

  /** Stores a file in the current folder. File Transfer replaces an old one; an inbox does not. */
  async put(name: string, body: Body, options: TransferOptions = {}): Promise<void> {
    const source = prepare(body);
    const { type = typeOfName(name), length = source.length, headers, onProgress } = options;
    const request: Request = { name, type, length, headers, onProgress };
    const start: Start = (session, done) =>
      session.put(request, source.open(), this.browsing ? done : inPlainWords(done));
    await this.enqueue(() => this.retrying(start, () => source.repeatable, options.signal));
  }

  async get(
    name: string | undefined,
    options: TransferOptions = {},
  ): Promise<Uint8Array<ArrayBuffer>> {
    const download = new MemoryDownload();
    await this.getInto(name, download, options);
    return download.bytes();
  }

  /** Fetches no faster than the stream is read. Cancelling the stream aborts the transfer. */
  getStream(name: string, options: TransferOptions = {}): ReadableStream<Uint8Array> {
    return streamDownload((download, cancelled) => {
      const signal = options.signal ? AbortSignal.any([cancelled, options.signal]) : cancelled;
      return this.getInto(name, download, { ...options, signal });
    });
  }

  async getInto(
    name: string | undefined,
    download: Download,
    options: TransferOptions = {},
  ): Promise<void> {
    const { type, headers, onProgress, signal } = options;
    let begun = false;
    const start: Start = (session, done) => {
      const request = {
        name,
        type,
        headers,
        onProgress,
        have: begun ? download.have?.() : undefined,
      };
      session.get(request, (object) => ((begun = true), download.open(object.resumeAt ?? 0)), done);
    };
    await this.enqueue(() => this.retrying(start, () => !begun || !!download.have, signal));
  }

  /** The entries of the current folder. */
  async list({ signal }: CallOptions = {}): Promise<ListedEntry[]> {
    let entries: ListedEntry[] = [];
    const start: Start = (session, done) => {
      entries = [];
      listFolder(session, (entry) => entries.push(entry), done);
    };
    await this.enqueue(() => this.retrying(start, () => true, signal));
    return entries;
  }

  /** Follows a path from the current folder or, after a "/", from the root. */
  cd(path: string, { create, signal }: CallOptions & { create?: boolean } = {}): Promise<void> {
    const steps = path.split("/").filter((step, index) => (step ? step !== "." : !index && path));
    return this.enqueue(async () => {
      for (const name of steps) {
        const enter = create && name && name !== ".." ? makeFolder : changeFolder;
        await this.retrying(
          (session, done) => enter(session, name, done),
          () => true,
          signal,
        );
        const { folder } = this.connection;
        this.connection.folder =
          name === ".." ? folder.slice(0, -1) : name ? [...folder, name] : [];
      }
    });
  }

  /** Deletes a file or an empty folder. */
  remove(name: string, options?: CallOptions): Promise<void> {
    return this.once((session, done) => session.remove({ name }, done), options);
  }

  /** `to` is a name or a path. It is never overwritten on a tiny-obex server. */
  move(name: string, to: string, options?: CallOptions): Promise<void> {
    return this.once((session, done) => moveObject(session, name, to, done), options);
  }

  copy(name: string, to: string, options?: CallOptions): Promise<void> {
    return this.once((session, done) => copyObject(session, name, to, done), options);
  }

  /** The owner's vCard, from an inbox. */
  pullCard(options?: CallOptions): Promise<Uint8Array> {
    return this.get(undefined, { ...options, type: VCARD_TYPE });
  }

  /** The capability object's XML. */
  async capability(options?: CallOptions): Promise<string> {
    return new TextDecoder().decode(
      await this.get(undefined, { ...options, type: "x-obex/capability" }),
    );
  }

  /** Disconnects after the calls made so far, and closes the transport. */
  async close(): Promise<void> {
    if (this.closed) return;
    const closing = this.enqueue(() => this.connection.close());
    this.closed = true;
    await closing;
  }

  private enqueue<T>(task: () => Promise<T>): Promise<T> {
    if (this.closed) return Promise.reject(obexError(Fault.Usage, "The client is closed"));
    const result = this.queue.then(task);
    this.queue = result.catch(() => {});
    return result;
  }

  /** For what must not be done twice: after a lost reply, nobody knows whether it was done. */
  private async once(start: Start, options: CallOptions = {}): Promise<void> {
    await this.enqueue(() => this.retrying(start, () => false, options.signal));
  }

  private async retrying(
    start: Start,
    repeatable: () => boolean,
    signal?: AbortSignal,
  ): Promise<void> {
    const { connection } = this;
    const { retries = 3, onRetry } = connection.options;
    for (let attempt = 1; ; attempt++) {
      let started = false;
      try {
        await connection.prepare(signal);
        started = true;
        await connection.run(start, signal);
        return;
      } catch (error) {
        // Without checks, a line that damages bytes would be tried until the damage goes unseen.
        const safe = connection.checked || (error as { code?: number }).code === Fault.LinkLost;
        if (!isLinkFault(error) || !safe || attempt > retries || (started && !repeatable()))
          throw error;
        onRetry?.(error as Error, attempt);
        await new Promise<void>((resolve) =>
          connection.after(Math.min(attempt, 3) * 1000, resolve),
        );
        signal?.throwIfAborted();
      }
    }
  }
}
