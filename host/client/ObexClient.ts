import { CAPABILITY_TYPE } from "../../src/profiles/objects";
import { ListedEntry, ListingParser } from "../../src/formats/ListingParser";
import { typeOfName, VCARD_TYPE } from "../../src/formats/mimeTypes";
import { Fault, ObexError, obexError } from "../../src/io/error";
import { InputStream } from "../../src/io/InputStream";
import { changeFolder, copyObject, makeFolder, moveObject } from "../../src/profiles/browse";
import { LISTING_TYPE } from "../../src/profiles/listing";
import { Code } from "../../src/protocol/codes";
import { HeaderSet } from "../../src/protocol/HeaderSet";
import { ObjectSink } from "../../src/session/IncomingBody";
import { ObexTransport } from "../../src/session/ObexTransport";
import { ObjectInfo } from "../../src/session/ObjectInfo";
import { Call } from "./Call";
import { carryOut } from "./carryOut";
import { Connection, ConnectOptions, OpenTransport } from "./Connection";
import { Diagnosis } from "./Diagnosis";
import { Download, MemoryDownload, streamDownload } from "./downloads";
import { ifTimedOut } from "./faults";
import {
  Allowance,
  MOST_LISTED_ENTRIES,
  MOST_LISTING_BYTES,
  MOST_TEXT_BYTES,
  MOST_UNDECLARED,
  MOST_UNDECLARED_IN_MEMORY,
} from "./limits";
import { PiecewiseStream } from "./PiecewiseStream";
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
  /** The most bytes to fetch of an object that has no Length: 4 GiB, or 256 MiB for `get`. */
  maxUndeclared?: number;
  onProgress?(bytes: number, total: number | undefined): void;
}

/** An OBEX client with promises. Calls take their turns in order. */
export class ObexClient {
  private queue: Promise<unknown> = Promise.resolve();
  private closed = false;

  private constructor(
    private readonly connection: Connection,
    private readonly diagnosis: Diagnosis,
  ) {}

  /** @param transport as a function, it is called again when the link has been lost */
  static async connect(
    transport: ObexTransport | OpenTransport,
    options: ConnectOptions = {},
  ): Promise<ObexClient> {
    const connection = new Connection(transport, options);
    const diagnosis = new Diagnosis(connection);
    try {
      await connection.prepare(options.signal);
    } catch (error) {
      connection.drop();
      throw options.signal?.aborted ? error : await diagnosis.explainFirst(error as ObexError);
    }
    return new ObexClient(connection, diagnosis);
  }

  /** False if the server is an inbox only. */
  get browsing(): boolean {
    return this.connection.service !== "inbox";
  }

  /** Whether each packet is checked, and cut transfers go on from where they stopped. */
  get checked(): boolean {
    return this.connection.checked;
  }

  /** The names from the root to the current folder. */
  get folder(): string[] {
    return this.connection.folder;
  }

  /** Stores a file in the current folder. File Transfer replaces an old one; an inbox does not. */
  async put(name: string, body: Body, options: TransferOptions = {}): Promise<void> {
    const { type = typeOfName(name), headers, onProgress, signal } = options;
    const source = prepare(body, options.length);
    let sending: InputStream | undefined;
    const start: Call["start"] = (session, done, onProgress) => {
      const { stream, length } = source.open();
      session.put({ name, type, length, headers, onProgress }, (sending = stream), done);
    };
    const { length, repeatable } = source;
    try {
      await this.call({ verb: "put", name, length, start, repeatable, onProgress, signal });
    } catch (error) {
      const starved = sending instanceof PiecewiseStream && sending.starved;
      throw starved ? ifTimedOut(error, "The body's stream gave nothing") : error;
    } finally {
      source.release();
    }
  }

  async get(
    name: string | undefined,
    options: TransferOptions = {},
  ): Promise<Uint8Array<ArrayBuffer>> {
    const download = new MemoryDownload();
    const { maxUndeclared = MOST_UNDECLARED_IN_MEMORY } = options;
    await this.getInto(name, download, { ...options, maxUndeclared });
    return download.bytes();
  }

  /** Fetches no faster than the stream is read. Cancelling the stream aborts the transfer. */
  getStream(name: string, options: TransferOptions = {}): ReadableStream<Uint8Array> {
    return streamDownload((download, cancelled) => {
      const signal = options.signal ? AbortSignal.any([cancelled, options.signal]) : cancelled;
      return this.getInto(name, download, { ...options, signal });
    });
  }

  getInto(
    name: string | undefined,
    download: Download,
    options: TransferOptions = {},
  ): Promise<void> {
    const { maxUndeclared = MOST_UNDECLARED } = options;
    const allowance = new Allowance("This object, whose size the peer did not give,");
    return this.fetch(name, download, options, allowance, ({ length }) => length ?? maxUndeclared);
  }

  /** The entries of the current folder. */
  async list(options: Pick<TransferOptions, "signal" | "onProgress"> = {}): Promise<ListedEntry[]> {
    const allowance = new Allowance("The folder's listing");
    let entries: ListedEntry[] = [];
    const openSink = (): ObjectSink => {
      entries = [];
      const parser = new ListingParser((entry) => {
        // A copy's name holds on to none of the text that it was cut from.
        allowance.check(entries.push(structuredClone(entry)), MOST_LISTED_ENTRIES, "entries");
      });
      return allowance.around(parser, MOST_LISTING_BYTES);
    };
    await allowance.over(
      this.call({
        verb: "list",
        start: (session, done, onProgress) =>
          session.get({ type: LISTING_TYPE, onProgress }, openSink, done),
        repeatable: () => !allowance.exceeded,
        onProgress: options.onProgress,
        signal: options.signal,
      }),
    );
    return entries;
  }

  /** Follows a path from the current folder or, after a "/", from the root. */
  cd(path: string, { create, signal }: CallOptions & { create?: boolean } = {}): Promise<void> {
    const steps = path.split("/").filter((step, index) => (step ? step !== "." : !index && path));
    const { connection } = this;
    return this.enqueue(async () => {
      for (const name of steps) {
        const leaving = !name || name === "..";
        const creating = create && !leaving;
        // The next CONNECT need not find a folder that is being left, and may have gone.
        const moot = (): boolean => leaving && !connection.usable && connection.folder.length > 0;
        if (!moot()) {
          await carryOut(connection, this.diagnosis, {
            verb: creating ? "create" : "enter",
            name,
            start: (session, done) => (creating ? makeFolder : changeFolder)(session, name, done),
            repeatable: () => true,
            signal,
          }).catch((error: ObexError) => {
            if (error?.code !== Code.NotFound || !moot()) throw error;
          });
        }
        connection.entered(name);
      }
    });
  }

  /** Deletes a file or an empty folder. */
  remove(name: string, { signal }: CallOptions = {}): Promise<void> {
    const start: Call["start"] = (session, done) => session.remove({ name }, done);
    return this.call({ verb: "remove", name, start, signal });
  }

  /**
   * `to` is a name or a path, and a folder if it ends in "/". It is never overwritten on a
   * tiny-obex server.
   */
  move(name: string, to: string, options?: CallOptions): Promise<void> {
    return this.act("move", name, to, options);
  }

  copy(name: string, to: string, options?: CallOptions): Promise<void> {
    return this.act("copy", name, to, options);
  }

  /** The owner's vCard, from an inbox. */
  pullCard(options?: CallOptions): Promise<Uint8Array> {
    return this.fetchByType(VCARD_TYPE, options);
  }

  /** The capability object's XML. */
  async capability(options?: CallOptions): Promise<string> {
    return new TextDecoder().decode(await this.fetchByType(CAPABILITY_TYPE, options));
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

  private call(call: Call): Promise<void> {
    return this.enqueue(() => carryOut(this.connection, this.diagnosis, call));
  }

  private act(
    verb: "move" | "copy",
    name: string,
    place: string,
    options?: CallOptions,
  ): Promise<void> {
    const to = place.endsWith("/") ? place + name : place;
    const start: Call["start"] = (session, done) =>
      (verb === "move" ? moveObject : copyObject)(session, name, to, done);
    return this.call({ verb, name, to, start, signal: options?.signal });
  }

  private async fetchByType(type: string, options?: CallOptions): Promise<Uint8Array> {
    const download = new MemoryDownload();
    const allowance = new Allowance(`The ${type} object`);
    await this.fetch(undefined, download, { ...options, type }, allowance, () => MOST_TEXT_BYTES);
    return download.bytes();
  }

  private fetch(
    name: string | undefined,
    download: Download,
    { type, headers, onProgress, signal }: TransferOptions,
    allowance: Allowance,
    mostOf: (object: ObjectInfo) => number,
  ): Promise<void> {
    let begun = false;
    const openSink = (object: ObjectInfo): ObjectSink => {
      begun = true;
      return allowance.around(download.open(object.resumeAt ?? 0), mostOf(object));
    };
    const start: Call["start"] = (session, done, onProgress) => {
      const have = begun ? download.have?.() : undefined;
      session.get({ name, type, headers, onProgress, have }, openSink, done);
    };
    const repeatable = (): boolean => !allowance.exceeded && (!begun || !!download.have);
    return allowance.over(this.call({ verb: "get", name, start, repeatable, onProgress, signal }));
  }
}
