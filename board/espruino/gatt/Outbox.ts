import { after } from "../timer";
import { Notifier } from "./table";
import { Gatt, Notice } from "./wire";

const enum Timing {
  Tick = 200,
  /** After 30 s without a credit, the client counts as gone. */
  MostTicks = 150,
}

/**
 * What the board notifies in one stream: its bytes, in as many numbered frames as the client allows,
 * and the grants for the client's writes. The console and the maker share the radio's buffers, so
 * either may be dropped all the same. Both are therefore repeated until the client has counted them.
 */
export class Outbox {
  /** What comes once all frames of the current text have been counted. */
  waiting = "";
  /** Called once, when nothing is waiting any more. */
  onRoom?: () => void;

  /** The current text's `substr`. Espruino takes longer to find a method than to run it. */
  private cut?: (start: number, length: number) => string;
  /** The number of that text's first frame, and how many it has, has sent and knows to be counted. */
  private first = 0;
  private frames = 0;
  private sent = 0;
  private counted = 0;
  private allowed = 0;
  private grants = 0;
  private countedGrants = 0;
  /** One more than the ticks since the client last got on, or 0 while the clock stands. */
  private ticks = 0;
  private readonly onTick = this.tick.bind(this);

  constructor(
    private readonly notifier: Notifier,
    private readonly frameBytes: number,
    private readonly onGone: () => void,
  ) {}

  add(text: string): void {
    // Joining copies it, so the session can use its array again.
    this.waiting = "" + this.waiting + text;
    this.send();
  }

  grant(): void {
    this.grants = (this.grants + 1) & 0xff;
    this.notifier.send([Notice.Grant, this.grants]);
    if (this.ticks) this.ticks = 1;
    else this.startTick();
  }

  /** A Credit or an Again. @hot */
  credit(command: ArrayLike<number>, again: boolean): void {
    const more = (command[1] - this.first - this.counted) & Notice.LastNumber;
    if ((this.counted += more) > this.frames) return this.onGone();
    if (more && this.ticks) this.ticks = 1;
    if (again || this.sent < this.counted) this.sent = this.counted;
    this.allowed = command[2] & Gatt.MostFrames;
    this.countedGrants = command[3];
    this.send();
  }

  /** Nothing is sent any more, and the clock runs out. */
  clear(): void {
    this.waiting = "";
    this.counted = this.frames;
    this.countedGrants = this.grants;
    this.begin();
  }

  /** @hot */
  private send(): void {
    if (this.counted === this.frames) this.begin();
    const { cut, first, frameBytes } = this;
    const { change, update } = this.notifier;
    const limit = this.counted + this.allowed;
    const end = limit < this.frames ? limit : this.frames;
    let frame = this.sent;
    try {
      while (frame < end) {
        change.value = [
          (first + frame) & Notice.LastNumber,
          cut!(frame++ * frameBytes, frameBytes),
        ];
        update();
      }
    } catch (_refused) {
      // That counts as a loss.
    }
    this.sent = frame;
    if (!this.ticks && this.frames) this.startTick();
  }

  /** Turns to what has been waiting. */
  private begin(): void {
    const text = this.waiting;
    this.first = (this.first + this.frames) & Notice.LastNumber;
    this.frames = Math.ceil(text.length / this.frameBytes);
    this.sent = this.counted = 0;
    this.cut = text.substr.bind(text);
    this.waiting = "";
    if (this.onRoom) after(0, this.onRoom);
    this.onRoom = undefined;
  }

  private startTick(): void {
    this.ticks++;
    after(Timing.Tick, this.onTick);
  }

  // No later frame shows the client that the last ones are missing.
  private tick(): void {
    const owesGrant = this.grants !== this.countedGrants;
    if (!this.frames && !owesGrant) this.ticks = 0;
    else if (this.ticks > Timing.MostTicks) this.onGone();
    else {
      if (owesGrant) this.notifier.send([Notice.Grant, this.grants]);
      if (this.ticks > 1) this.sent = this.counted;
      this.startTick();
      this.send();
    }
  }
}
