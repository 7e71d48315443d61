import { Command, Notice } from "../../../board/espruino/gatt/wire";
import { Clock } from "../../../src/session/ObexTransport";

/** An nRF52832 has six buffers for notifications. One is left to the console. */
const MOST_ALLOWED = 5;
/** After so many frames without a loss, one more is allowed again. */
const CLEAN_FRAMES = 100;
/** A credit costs the board more than a frame, so it waits for the others of the same radio event. */
const LINGER_MILLISECONDS = 2;

/** Counts the board's frames and grants, and gives credit for more frames. */
export class Inflow {
  private expected = 0;
  private grants = 0;
  private allowed = MOST_ALLOWED;
  private uncounted = 0;
  private clean = 0;
  private askedAgain = false;
  private lingering = false;

  /** @param size of the longest notification */
  constructor(
    private readonly size: number,
    private readonly clock: Clock,
    private readonly command: (bytes: Uint8Array<ArrayBuffer>) => void,
  ) {}

  /** Returns whether this frame is the next one. Any other is to be dropped. */
  take(frame: Uint8Array): boolean {
    const ahead = (frame[0] - this.expected) & Notice.LastNumber;
    if (ahead) {
      // One from behind is a repeat, whose credit is on its way.
      if (ahead < MOST_ALLOWED) this.noteLoss();
      return false;
    }
    this.expected = (this.expected + 1) & Notice.LastNumber;
    this.askedAgain = false;
    if (++this.clean % CLEAN_FRAMES === 0) this.allowed = Math.min(this.allowed + 1, MOST_ALLOWED);
    // A short frame is the last for now.
    if (++this.uncounted >= this.allowed || frame.length < this.size) this.giveCredit();
    else this.linger();
    return true;
  }

  /** Returns how many grants are new. */
  takeGrants(total: number): number {
    const more = (total - this.grants) & 0xff;
    this.grants = total;
    // The board repeats itself until it knows.
    if (!more) this.giveCredit();
    return more;
  }

  giveCredit(command: Command = Command.Credit): void {
    this.uncounted = 0;
    this.command(Uint8Array.of(command, this.expected, this.allowed, this.grants));
  }

  // Once for each gap, so that commands cannot pile up in the queue of a busy board.
  private noteLoss(): void {
    if (this.askedAgain) return;
    this.askedAgain = true;
    this.allowed = Math.ceil(this.allowed / 2);
    this.clean = 0;
    this.giveCredit(Command.Again);
  }

  private linger(): void {
    if (this.lingering) return;
    this.lingering = true;
    this.clock.after(LINGER_MILLISECONDS, () => {
      this.lingering = false;
      if (this.uncounted) this.giveCredit();
    });
  }
}
