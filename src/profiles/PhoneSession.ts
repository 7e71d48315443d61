// What the phone book's and the messages' clients share: consent, a queue, folders and plain errors.

import { isCount } from "../io/bytes";
import { demand, Done, Fault, ObexError, obexError } from "../io/error";
import { AppParameters } from "../protocol/AppParameters";
import { Code, Header, PathFlag } from "../protocol/codes";
import { HeaderSet } from "../protocol/HeaderSet";
import { fromByteString } from "../protocol/text";
import { ClientOptions, ClientSession, Finished, Request } from "../session/ClientSession";
import { ObjectSink } from "../session/IncomingBody";
import { ObexTransport } from "../session/ObexTransport";
import { leave } from "./errand";

export interface PhoneOptions extends ClientOptions {
  /** Milliseconds for the phone's user to allow access. 60,000 by default. */
  consentTimeout?: number;
  /** Closes the transport when the session is closed, or cannot be opened. */
  closeTransport?: boolean;
}

/** A part of a list. */
export interface Range {
  /** From 0. */
  first?: number;
  /** All by default. */
  count?: number;
}

/** Gets the value only if there is no error. */
export type Answer<T> = (error: ObexError | undefined, value?: T) => void;

/** Android waits 30 s for its user, and only then answers CONNECT. */
const CONSENT_TIMEOUT = 60000;
/** Both profiles count entries in 16 bits. */
export const MOST_ENTRIES = 0xffff;
/** Room for a number to search for, and a few other parameters. */
const PARAMETER_BYTES = 96;

export function checkRange({ first = 0, count = 0 }: Range): void {
  demand(
    isCount(first) && isCount(count) && first <= MOST_ENTRIES && count <= MOST_ENTRIES,
    "first and count are whole numbers from 0 to 65535",
  );
}

export function newParameters(): AppParameters {
  return new AppParameters(new Uint8Array(PARAMETER_BYTES), 0);
}

export function requestOf(type: string, name: string | undefined, given: AppParameters): Request {
  return { type, name, headers: new HeaderSet().setHeader(Header.AppParameters, given.toBytes()) };
}

/** A number among a reply's parameters. One that is damaged counts as missing. */
export function numberIn(reply: HeaderSet, tag: number): number | undefined {
  const bytes = reply.wire[Header.AppParameters] as Uint8Array | undefined;
  try {
    return bytes ? new AppParameters(bytes).getNumber(tag) : undefined;
  } catch (_damaged) {
    return undefined;
  }
}

/** For a GET whose answer is in its headers. */
export function noBody(): ObjectSink {
  return { write: (body) => body.drain() };
}

export const LOCKED = "it may be locked, as it is after a restart";

/** Gives an error other words if it has one of these codes. What a code means depends on the request. */
export function blame(
  error: ObexError | undefined,
  codes: number[],
  words: string,
): ObexError | undefined {
  return error && codes.indexOf(error.code) >= 0 ? obexError(error.code, words) : error;
}

function whyNotConnected(code: number, subject: string): string | undefined {
  const access = "access to its " + subject;
  const refused = `The phone refused ${access}: `;
  const setting = "on this device's page in its Bluetooth settings";
  // Android turns a second device away so. A user who declines its messages makes it hang up.
  if (code === Code.Unavailable && subject === "messages")
    return refused + "another device, such as a car, may be using them";
  if (code === Code.Forbidden || code === Code.Unavailable) return `${refused}allow it ${setting}`;
  if (code === Code.NotAcceptable || code === Code.NotFound || code === Code.NotImplemented)
    return `The peer offers no ${access}`;
  if (code === Fault.Timeout) return `The phone did not answer the request for ${access}`;
  if (code !== Fault.LinkLost) return undefined;
  // That is how Android refuses its messages.
  return `The link was lost before the phone allowed ${access}: its user may have declined, now or ${setting}`;
}

interface Task {
  /** From the root. */
  path: string[];
  begin(client: ClientSession, finished: Finished): void;
  finished: Finished;
}

/** One connection to a phone's service. Its tasks run in turn, so a callback may add one at any time. */
export class PhoneSession {
  private readonly client: ClientSession;
  private readonly settings: PhoneOptions;
  private readonly tasks: Task[] = [];
  private readonly here: string[] = [];
  /** Why the session is of no more use. */
  private broken?: ObexError;
  private whenIdle?: () => void;
  private closing = false;
  /** A task's callback is running. What it adds, such as a next page, is part of that task. */
  private reporting = false;

  /** @param subject what errors call the service's content */
  constructor(
    private readonly line: ObexTransport,
    private readonly subject: string,
    options?: PhoneOptions,
  ) {
    this.settings = Object.assign({} as PhoneOptions, options || {});
    this.client = new ClientSession(line, this.settings);
  }

  greet(target: string, done: Done): void {
    const { settings } = this;
    const { timeout } = settings;
    settings.timeout = settings.consentTimeout || CONSENT_TIMEOUT;
    const headers = new HeaderSet().setHeader(Header.Target, fromByteString(target));
    this.client.connect({ headers }, (error) => {
      settings.timeout = timeout;
      if (!error) return done();
      this.broken = error;
      const why = whyNotConnected(error.code, this.subject);
      this.finishUp(() => done(why ? obexError(error.code, why) : error));
    });
  }

  enqueue(path: string[], begin: Task["begin"], finished: Finished): void {
    if (this.closing && !this.reporting) {
      const closed = obexError(Fault.Usage, "The session is closed");
      this.line.after(0, () => finished(closed, new HeaderSet()));
    } else if (this.tasks.push({ path, begin, finished }) === 1) this.advance();
  }

  /** A GET. */
  fetch(path: string[], request: Request, openSink: () => ObjectSink, finished: Finished): void {
    this.enqueue(path, (client, done) => client.get(request, openSink, done), finished);
  }

  /** False once the link is lost, or the two sides are out of step. */
  isSound(): boolean {
    return !this.broken && this.client.inStep();
  }

  /** Disconnects, after the tasks that are waiting. */
  finishUp(done?: () => void): void {
    const { line } = this;
    if (this.closing) return done && line.after(0, () => done());
    this.closing = true;
    this.whenIdle = () =>
      leave(!this.broken && this.client, line, undefined, () => {
        if (this.settings.closeTransport && line.close) line.close();
        if (done) done();
      });
    if (!this.tasks.length) this.advance();
  }

  /** Takes one step towards the first task's folder, or runs that task. */
  private advance(): void {
    // An idle client tells nobody that its link has gone.
    if (!this.broken && !this.client.inStep())
      this.broken = obexError(Fault.LinkLost, "The link was lost");
    const { client, here, broken } = this;
    if (!this.tasks.length) return this.whenIdle && this.whenIdle();
    if (broken) return this.line.after(0, () => this.conclude(broken, new HeaderSet()));
    const { path, begin } = this.tasks[0];
    const astray = here.some((name, depth) => name !== path[depth]);
    if (!astray && here.length === path.length) return begin(client, this.conclude.bind(this));
    const name = astray ? "" : path[here.length];
    client.setPath({ name }, PathFlag.DoNotCreate, (error, reply) => {
      if (error) return this.conclude(error, reply);
      if (astray) here.splice(0, here.length);
      else here.push(name);
      this.advance();
    });
  }

  private conclude(error: ObexError | undefined, reply: HeaderSet): void {
    const { finished } = this.tasks[0];
    const locked = `The phone cannot reach its ${this.subject}: ${LOCKED}`;
    if (error && !this.client.inStep()) this.broken = error;
    this.reporting = true;
    try {
      finished(blame(error, [Code.Unavailable], locked), reply);
    } finally {
      this.reporting = false;
      this.tasks.shift();
      this.advance();
    }
  }
}
