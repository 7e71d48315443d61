import { Message } from "../formats/bmessage/message";
import { handleKey, ListedMessage } from "../formats/messageXml";
import { Fault, ObexError, obexError } from "../io/error";
import { glanceAtInbox, Mailbox } from "../profiles/Mailbox";
import { Code } from "../protocol/codes";
import { InboxMemory, PAGE, Sighting, sightingOf } from "./InboxMemory";

export interface LookoutOwner {
  onFound(message: Message, handle: string): void;
  onTrouble(error: ObexError): void;
  /** A look has found a text of which the phone had not told. */
  onUntold(): void;
}

/** A message that always fails must not hold up those behind it. */
const MOST_READS = 3;
/** A lost link is seldom the message's fault. */
const MOST_CUT_READS = 10;

/** Finds and reads the new texts on one connection, the oldest first and one request at a time. */
export class Lookout {
  private looking = false;
  private lookAgain = false;
  /** The handles of the events that came before this look began. */
  private told: string[] = [];
  /** It has caught up with what came before this connection. */
  private caughtUp = false;
  /** The last listing was refused, which has been reported. */
  private refused = false;

  constructor(
    private readonly box: Mailbox,
    readonly memory: InboxMemory,
    private readonly textLimit: number | undefined,
    private readonly owner: LookoutOwner,
  ) {}

  /** Looks into the inbox, at once or after the look that is under way. */
  look(): void {
    this.lookAgain = this.looking;
    if (this.looking) return;
    this.looking = true;
    this.told = this.memory.openArrivals();
    this.listPage(0);
  }

  /**
   * Goes down the inbox to the page on which the news ends, and then up again, so that any backlog
   * needs the memory of one page.
   * @param above the page before this one, on the way down
   */
  private listPage(first: number, above?: Sighting[]): void {
    const page: Sighting[] = [];
    const onListed = (error?: ObexError): void => {
      const usable = this.box.session.isSound();
      const repeated = usable && this.refused;
      this.refused = !!error;
      if (usable) this.goOn(first, page, above, error);
      // Last, so that an exception in the program stops nothing.
      if (error && !repeated) this.owner.onTrouble(error);
    };
    const onEntry = (entry: ListedMessage): void => {
      // A peer that knows no pages sends all.
      if (page.length < PAGE) page.push(sightingOf(entry, this.caughtUp));
    };
    glanceAtInbox(this.box.session, first, PAGE, onEntry, onListed);
  }

  private goOn(first: number, page: Sighting[], above?: Sighting[], error?: ObexError): void {
    // A phone may list only its newest, whatever is asked for.
    const repeats = above && page.length > 0 && page[0].handle === above[0].handle;
    if (above && (error ? error.code !== Code.Unavailable : repeats))
      this.takePage(first - PAGE, above);
    else if (error) this.readTold();
    else if (this.memory.endsInNews(page)) this.listPage(first + PAGE, page);
    else this.takePage(first, page);
  }

  private takePage(first: number, page: Sighting[]): void {
    const found = this.memory.takePage(page, this.caughtUp);
    if (found && this.caughtUp && !this.memory.openArrivals().length) this.owner.onUntold();
    const keys = page.map(({ handle }) => handleKey(handle));
    this.told = this.told.filter((handle) => {
      const listed = keys.indexOf(handleKey(handle)) >= 0;
      if (listed) this.memory.takeArrival(handle, true);
      return !listed;
    });
    if (!first) this.caughtUp = true;
    // The page above ends in this one's first entry.
    this.readDue(() => (first ? this.listPage(Math.max(first - PAGE + 1, 0)) : this.readTold()));
  }

  /** Ends a look with the messages that no listing has shown. */
  private readTold(): void {
    this.told.forEach((handle) => this.memory.takeArrival(handle, false));
    this.readDue(() => this.endLook());
  }

  private endLook(): void {
    this.looking = false;
    if (this.lookAgain) this.look();
  }

  private readDue(next: () => void): void {
    const sighting = this.memory.nextDue();
    if (!sighting) return next();
    const onRead = (error?: ObexError, message?: Message): void => {
      if (error) return this.passOver(sighting, error, next);
      const isNews = this.memory.settle(sighting, message!);
      // First, so that an exception in the program stops nothing.
      this.readDue(next);
      if (isNews) this.owner.onFound(message!, sighting.handle);
    };
    this.box.read(sighting.handle, onRead, { maxText: this.textLimit, plain: true });
  }

  /** What may yet be read stays due, and ends this look, so that the order is kept. */
  private passOver(sighting: Sighting, error: ObexError, next: () => void): void {
    const gone = error.code === Code.BadRequest || error.code === Code.NotFound;
    const most = error.code === Fault.LinkLost ? MOST_CUT_READS : MOST_READS;
    // A locked phone will give it later.
    const counts = !gone && error.code !== Code.Unavailable;
    if (counts) sighting.failedReads = (sighting.failedReads || 0) + 1;
    const givenUp = counts && sighting.failedReads! >= most;
    if (gone || givenUp) sighting.due = false;
    if (gone) this.memory.noteDeletion(sighting.handle);
    if (this.box.session.isSound()) {
      if (sighting.due) this.endLook();
      else this.readDue(next);
    }
    const words = `${error.message}, so the text ${sighting.handle} is passed over`;
    this.owner.onTrouble(givenUp ? obexError(error.code, words) : error);
  }
}
