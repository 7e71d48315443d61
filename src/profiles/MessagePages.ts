// A folder's listing, page by page. Android builds a whole answer before it sends a byte of it.

import { handleKey, ListedMessage } from "../formats/messageXml";
import { ObexError, obexError } from "../io/error";
import { Code } from "../protocol/codes";
import { MOST_ENTRIES } from "./PhoneSession";

const PAGE = 50;
/** A page repeats the end of the last, so that a message deleted meanwhile hides no other. */
const OVERLAP = 5;

/** Says which page to ask for next, and which of its entries are news. */
export class MessagePages {
  /** The request for the next page. */
  offset: number;
  asked: number;
  /** Why the listing is not whole, once it has ended. */
  shortfall?: ObexError;
  private left: number;
  private lastPage: string[] = [];
  private thisPage: string[] = [];
  private news = 0;

  constructor(first: number, count: number) {
    this.offset = first;
    this.left = count;
    this.asked = Math.min(count, PAGE);
  }

  /** Returns whether the entry is to be reported. */
  admitEntry({ handle }: ListedMessage): boolean {
    const key = handleKey(handle);
    // A page that is too long is the last, so its keys are not needed.
    if (this.thisPage.length <= this.asked) this.thisPage.push(key);
    if (!this.left || this.lastPage.indexOf(key) >= 0) return false;
    this.left--;
    this.news++;
    return true;
  }

  /**
   * Ends a page, and returns whether another is needed.
   * @param size what the phone has announced: by the profile the folder's size, on Android the page's
   */
  turnPage(size: number | undefined): boolean {
    const got = this.thisPage.length;
    const reached = this.offset + got;
    const promised = size !== undefined && size > reached;
    // A long page comes from a peer that knows no pages, and has sent all.
    if (!this.left || got > this.asked || (got < this.asked && !promised)) return false;
    if (!this.news) {
      const of = promised ? ` of the ${size} that it announced` : "";
      const cause = "it may list only its newest, or the folder has changed meanwhile";
      if (promised || got > OVERLAP)
        this.shortfall = obexError(Code.Conflict, `The phone left out messages${of}: ${cause}`);
      return false;
    }
    const overlap = Math.min(OVERLAP, got >> 1);
    this.offset = reached - overlap;
    this.asked = Math.min(this.left + overlap, PAGE);
    this.lastPage = this.thisPage;
    this.thisPage = [];
    this.news = 0;
    return this.offset <= MOST_ENTRIES;
  }
}
