import { BluetoothHost } from "../bluetooth/BluetoothHost";
import { Done, Fault, ObexError, obexError } from "../io/error";
import { Mailbox } from "../profiles/Mailbox";
import { Lookout } from "./Lookout";

/** Android may take 6 s to find the notification server. */
const BEAT_MILLISECONDS = 10000;
const BEATS_A_MINUTE = 6;
/** Android begins to watch its messages only after it has opened the channel. */
const SETTLE_MILLISECONDS = 2000;

/**
 * Keeps one connection's events coming. Android answers a registration with Success, then calls
 * once, and never tells that the call has failed. So the inbox is also looked at by the clock.
 */
export class Subscription {
  private beats = 0;
  private channelOpen = false;
  /** Something has come on the channel since the last beat. */
  private heard = false;
  /** The channel looks open, but a text has come without its event. */
  private doubted = false;
  /** For how many beats no events could come. */
  private deafBeats = 0;

  /** @param onFailure gets no error if the connection has ended in silence */
  constructor(
    private readonly clock: BluetoothHost,
    private readonly inbox: Mailbox,
    private readonly lookout: Lookout,
    private readonly onFailure: Done,
  ) {}

  /** @param onAsked the phone has answered the first registration */
  beginWatch(onAsked: () => void): void {
    // First, so that what is in the inbox already is no news.
    this.lookout.look();
    this.register(onAsked);
    this.clock.after(BEAT_MILLISECONDS, () => this.beat());
  }

  noteChannel(open: boolean): void {
    if (open && !this.channelOpen) this.clock.after(SETTLE_MILLISECONDS, () => this.lookNow());
    this.channelOpen = this.heard = open;
    this.doubted = false;
  }

  noteUntold(): void {
    this.doubted = true;
  }

  private lookNow(): void {
    if (this.inbox.session.isSound()) this.lookout.look();
  }

  private register(onAsked?: () => void): void {
    this.inbox.subscribe(true, (error?: ObexError) => {
      this.lookNow();
      if (error && (onAsked || !this.inbox.session.isSound())) this.onFailure(error);
      if (onAsked && this.inbox.session.isSound()) onAsked();
    });
  }

  private beat(): void {
    if (!this.inbox.session.isSound()) return this.onFailure();
    this.clock.after(BEAT_MILLISECONDS, () => this.beat());
    if (!this.heard) this.lookout.memory.noteSilence();
    this.heard = false;
    this.deafBeats = this.channelOpen && !this.doubted ? 0 : this.deafBeats + 1;
    if (this.deafBeats % BEATS_A_MINUTE === 1) {
      this.doubted = false;
      // While Android believes in its old channel, it opens no other.
      this.inbox.subscribe(false, () => {});
      this.register();
    } else if (this.deafBeats || ++this.beats % BEATS_A_MINUTE === 0) this.lookNow();
    if (this.deafBeats === 2)
      this.onFailure(
        obexError(Fault.Timeout, "The phone sends no events, so its inbox is looked at every 10 s"),
      );
  }
}
