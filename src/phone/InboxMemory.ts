// Which of a phone's texts are news. A handle alone does not tell: Android gives that of a deleted
// text to the next, and a phone may change them all between two connections.

import { Message } from "../formats/bmessage/message";
import { handleKey, ListedMessage } from "../formats/messageXml";

/** How many entries of the inbox are looked at in one go. */
export const PAGE = 10;
const REMEMBERED = 2 * PAGE;

/** What is kept of one message. */
export interface Sighting {
  handle: string;
  /** By its listing, or "". */
  listedTime: string;
  /** A digest of its entry in a listing, once it has been in one. */
  entrySum?: number;
  /** By that entry, it is a text that the program would hear of if it were new. */
  wanted?: boolean;
  /** A digest of its text, once that has been reported. */
  textSum?: number;
  /** It is still to be read and reported. */
  due?: boolean;
  failedReads?: number;
  /** A listing has found it, and its event may still be on the way. */
  awaited?: boolean;
  /** The phone has told of its deletion, or has not found it. */
  deleted?: boolean;
}

/** The text as a number in base 65,599, modulo the last prime below 2^32. A double holds each step. */
function digest(text: string): number {
  let sum = 0;
  for (let at = 0; at < text.length; at++) sum = (sum * 65599 + text.charCodeAt(at)) % 4294967291;
  return sum;
}

export function isText(type: string): boolean {
  return type.toUpperCase() !== "EMAIL";
}

/**
 * A listing's entry without its subject, for which a Pico has no room.
 * @param live it is no catching up, so a text counts even if it has been read on the phone
 */
export function sightingOf(entry: ListedMessage, live: boolean): Sighting {
  return {
    handle: entry.handle,
    listedTime: entry.time || "",
    entrySum: digest(`${entry.sender} ${entry.size} ${entry.subject}`),
    wanted: isText(entry.type) && (live || !entry.read),
  };
}

function sameHandle(one: Sighting, handle: string): boolean {
  return handleKey(one.handle) === handleKey(handle);
}

/** Zones are whole quarters of an hour apart. */
function differsByZone(one: string, other: string): boolean {
  const rest = (time: string): string => `${+time.substr(14, 2) % 15} ${time.substr(17, 2)}`;
  return one !== other && rest(one) === rest(other);
}

function trimmed(all: Sighting[]): Sighting[] {
  return all.filter(({ due, awaited }, at) => due || awaited || at < REMEMBERED);
}

export class InboxMemory {
  /** Those that a listing has shown, and those that only an event has: each the newest first. */
  private listed: Sighting[] = [];
  private unlisted: Sighting[] = [];
  /** The time of the last page's last entry, or "" if nothing lay behind it. Unset until a first page. */
  private horizon?: string;
  /** The handles of the events that no look into the inbox has dealt with yet. */
  private arrivals: string[] = [];

  /** Whether a page of the inbox ends among new messages, so that more may lie behind it. */
  endsInNews(seen: Sighting[]): boolean {
    return seen.length >= PAGE && this.isNews(seen, this.recognise(seen), PAGE - 1);
  }

  /**
   * Takes a page of the inbox, and returns how many of its texts have become due. None of the very
   * first page is news. Later pages must begin above the last one's end.
   * @param live it is no catching up, so an event is expected for each new text
   */
  takePage(seen: Sighting[], live: boolean): number {
    const olds = this.recognise(seen);
    let found = 0;
    seen.forEach((sighting, at) => {
      const { handle, wanted } = sighting;
      // Failing that, an event's text, or the one whose handle has passed to this message.
      const old = olds[at] || this.withHandle(handle);
      const news = wanted && this.isNews(seen, olds, at);
      sighting.due = news;
      sighting.awaited = news && (live || this.arrivals.indexOf(handle) >= 0);
      if (news) found++;
      if (!old) return;
      if (!olds[at] && old.listedTime && old.listedTime !== sighting.listedTime) return;
      sighting.textSum = old.textSum;
      sighting.failedReads = old.failedReads;
      sighting.deleted = old.deleted;
      sighting.awaited = old.awaited;
      // Where the entry leaves a doubt, the text decides.
      sighting.due = news || old.due || (!olds[at] && old.textSum !== undefined);
    });
    const isOther = (old: Sighting): boolean =>
      olds.indexOf(old) < 0 && !seen.some(({ handle }) => sameHandle(old, handle));
    this.listed = trimmed(seen.concat(this.listed.filter(isOther)));
    this.unlisted = this.unlisted.filter(isOther);
    this.horizon = seen.length < PAGE ? "" : seen[PAGE - 1].listedTime;
    return found;
  }

  noteArrival(handle: string): void {
    this.arrivals.push(handle);
  }

  openArrivals(): string[] {
    return this.arrivals.slice();
  }

  /**
   * Makes the message of an event due. If that has been reported, reading it will show so.
   * @param inPage it is in the page just taken, which was asked for after the event
   */
  takeArrival(handle: string, inPage: boolean): void {
    const old = this.withHandle(handle);
    const textSum = old && !old.deleted ? old.textSum : undefined;
    this.arrivals.splice(this.arrivals.indexOf(handle), 1);
    if (old && (inPage || old.awaited)) {
      old.awaited = false;
      old.textSum = textSum;
      old.due = old.due || textSum === undefined;
    } else if (old && textSum !== undefined) old.due = true;
    else {
      const fresh: Sighting[] = [{ handle, listedTime: "", due: true }];
      this.listed = this.listed.filter((other) => other !== old);
      this.unlisted = trimmed(fresh.concat(this.unlisted.filter((other) => other !== old)));
    }
  }

  /** The phone has been silent, so no event is on the way. */
  noteSilence(): void {
    this.listed.forEach((old) => (old.awaited = false));
  }

  noteDeletion(handle: string): void {
    const old = this.withHandle(handle);
    // Before its own event has come, this is about the last message with that handle.
    if (old && !old.awaited) old.deleted = true;
  }

  /** The oldest message that is still to be read. */
  nextDue(): Sighting | undefined {
    return this.unlisted
      .concat(this.listed)
      .filter(({ due }) => due)
      .pop();
  }

  /** Notes that a message has been read, and returns whether it is yet to be reported. */
  settle(sighting: Sighting, { sender, text }: Message): boolean {
    const before = sighting.textSum;
    sighting.textSum = digest(`${sender} ${text}`);
    sighting.due = sighting.deleted = false;
    if (before === sighting.textSum) return false;
    // The handle has passed to another message, of which the entry may not be.
    if (before !== undefined) {
      sighting.listedTime = "";
      sighting.entrySum = undefined;
    }
    return true;
  }

  private withHandle(handle: string): Sighting | undefined {
    return this.unlisted.concat(this.listed).filter((old) => sameHandle(old, handle))[0];
  }

  /** For each of a page's entries, what is known of the same message. */
  private recognise(seen: Sighting[]): (Sighting | undefined)[] {
    const olds: (Sighting | undefined)[] = seen.map(() => undefined);
    const candidate = (at: number, handleToo: boolean, timeToo: boolean): Sighting | undefined =>
      this.listed.filter(
        (old) =>
          old.entrySum === seen[at].entrySum &&
          olds.indexOf(old) < 0 &&
          (!handleToo || sameHandle(old, seen[at].handle)) &&
          (timeToo
            ? old.listedTime === seen[at].listedTime
            : differsByZone(old.listedTime, seen[at].listedTime)),
      )[0];
    for (let at = 0; at < seen.length; at++) olds[at] = candidate(at, true, true);
    for (let at = 0; at < seen.length; at++) olds[at] = olds[at] || candidate(at, false, true);
    // In another time zone all messages have other times. One alone is a like text with a reused handle.
    const moved = olds.map((old, at) => (old ? undefined : candidate(at, true, false)));
    return moved.filter((old) => old).length > 1 ? olds.map((old, at) => old || moved[at]) : olds;
  }

  /** Deletions bring old messages into view, but only behind those that are known. */
  private isNews(seen: Sighting[], olds: (Sighting | undefined)[], at: number): boolean {
    const { horizon } = this;
    if (olds[at] || horizon === undefined) return false;
    if (!horizon || olds.slice(at).some((old) => !!old)) return true;
    if (olds.some((old, index) => !!old && old.listedTime !== seen[index].listedTime)) return false;
    const time = seen[at].listedTime;
    return time > horizon || (time === horizon && !olds.some((old) => !!old));
  }
}
