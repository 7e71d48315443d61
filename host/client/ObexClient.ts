import { CAPABILITY_TYPE } from "../../src/profiles/objects";
import { typeOfName, VCARD_TYPE } from "../../src/formats/mimeTypes";
import { demand, Fault, ObexError, obexError } from "../../src/io/error";
import { InputStream } from "../../src/io/InputStream";
import { changeFolder, copyObject, makeFolder, moveObject } from "../../src/profiles/browse";
import { LISTING_TYPE } from "../../src/profiles/listing";
import { Code, Header } from "../../src/protocol/codes";
import { copyWire, HeaderSet } from "../../src/protocol/HeaderSet";
import { ObjectSink } from "../../src/session/IncomingBody";
import { ObexTransport } from "../../src/session/ObexTransport";
import { ObjectInfo } from "../../src/protocol/ObjectInfo";
import { Call } from "./Call";
import { Abilities, factsIn, isFlat, isReadOnly, PeerFacts } from "./capability";
import { carryOut } from "./carryOut";
import { Comparison } from "./Comparison";
import { Connection, ConnectOptions, OpenTransport } from "./Connection";
import { Diagnosis } from "./Diagnosis";
import { Download, MemoryDownload, streamDownload } from "./downloads";
import { ifTimedOut, isLinkFault } from "./faults";
import {
  Allowance,
  MOST_LISTED_ENTRIES,
  MOST_LISTING_BYTES,
  MOST_TEXT_BYTES,
  MOST_UNDECLARED,
  MOST_UNDECLARED_IN_MEMORY,
} from "./limits";
import { listingSink, RemoteEntry } from "./listings";
import { PiecewiseStream } from "./PiecewiseStream";
import { Body, prepare, Source } from "./sources";

export interface CallOptions {
  signal?: AbortSignal;
}

export interface TransferOptions extends CallOptions {
  /** By default, a PUT's comes from the name's extension. */
  type?: string;
  /** The exact size of a stream. Phones demand it. */
  length?: number;
  headers?: HeaderSet;
  /** The file's time, which a PUT sends along for a peer that keeps times. */
  modified?: Date;
  /** For `getInto`: what the download has may be the file's start, which a checked peer skips. */
  resume?: boolean;
  /** The most bytes to fetch of an object that has no Length: 4 GiB, or 256 MiB for `get`. */
  maxUndeclared?: number;
  onProgress?(bytes: number, total: number | undefined): void;
}

function withTime(given: HeaderSet | undefined, time: Date): HeaderSet {
  const headers = new HeaderSet();
  if (given) copyWire(given.wire, headers.wire);
  // OBEX's years have four digits.
  const year = time.getUTCFullYear();
  return year < 0 || year > 9999 ? headers : headers.setHeader(Header.TimeIso, time);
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

  /** Whether `matches` spares the content its travel, as far as is known. */
  get fingerprints(): boolean {
    return this.connection.fingerprints;
  }

  /** The names from the root to the current folder. */
  get folder(): string[] {
    return this.connection.folder;
  }

  /** Stores a file in the current folder. File Transfer replaces an old one; an inbox does not. */
  async put(name: string, body: Body, options: TransferOptions = {}): Promise<void> {
    const { type = typeOfName(name), modified, onProgress, signal } = options;
    const headers = modified ? withTime(options.headers, modified) : options.headers;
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

  /** Whether a file has this content. On a checked connection it need not travel. */
  async matches(
    name: string,
    content: ArrayBufferView | ArrayBufferLike | string | Source,
    { signal }: CallOptions = {},
  ): Promise<boolean> {
    const isStream = content instanceof Blob || content instanceof InputStream;
    const body = prepare(content);
    demand(!isStream && body.length !== undefined, "Compare with text, bytes or a fileSource");
    const comparison = new Comparison(this.connection, name, body);
    const { start, repeatable } = comparison;
    const same = await comparison.verdictAfter(
      this.call({ verb: "get", name, start, repeatable, signal }),
    );
    signal?.throwIfAborted();
    return same;
  }

  /** The entries of the current folder. */
  async list(options: Pick<TransferOptions, "signal" | "onProgress"> = {}): Promise<RemoteEntry[]> {
    const allowance = new Allowance("The folder's listing");
    let entries: RemoteEntry[] = [];
    const openSink = (): ObjectSink => {
      const count = (): void => allowance.check(entries.length, MOST_LISTED_ENTRIES, "entries");
      return allowance.around(listingSink((entries = []), count), MOST_LISTING_BYTES);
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

  /** The bytes that are free, if the peer says. */
  async free(options?: CallOptions): Promise<number | undefined> {
    return (await this.facts(options))?.free;
  }

  async abilities(options: CallOptions = {}): Promise<Abilities> {
    if (!this.browsing) return { folders: false, readOnly: false };
    const facts = await this.facts(options);
    const readOnly =
      !!facts?.ours && (await this.enqueue(() => isReadOnly(this.connection, options.signal)));
    return { free: facts?.free, maxName: facts?.maxName, folders: !isFlat(facts), readOnly };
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

  /** A peer need not have a capability object. */
  private facts(options?: CallOptions): Promise<PeerFacts | undefined> {
    return this.capability(options).then(factsIn, (error: ObexError) => {
      if (isLinkFault(error) || !(error?.code >= Code.BadRequest)) throw error;
      return undefined;
    });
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
    { type, headers, resume, onProgress, signal }: TransferOptions,
    allowance: Allowance,
    mostOf: (object: ObjectInfo) => number,
  ): Promise<void> {
    let begun = false;
    const openSink = (object: ObjectInfo): ObjectSink => {
      begun = true;
      return allowance.around(download.open(object.resumeAt ?? 0), mostOf(object));
    };
    const start: Call["start"] = (session, done, onProgress) => {
      const have = begun || resume ? download.have?.() : undefined;
      session.get({ name, type, headers, onProgress, have }, openSink, done);
    };
    const repeatable = (): boolean => !allowance.exceeded && (!begun || !!download.have);
    return allowance.over(this.call({ verb: "get", name, start, repeatable, onProgress, signal }));
  }
}
