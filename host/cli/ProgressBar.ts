import { formatSize, printable } from "../process/terminal";

const BAR_WIDTH = 20;
const REDRAW_MILLISECONDS = 100;

function formatTime(seconds: number): string {
  const whole = Math.ceil(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

/** One line on standard error, redrawn in place. Away from a terminal it draws nothing. */
export class ProgressBar {
  private first?: { time: number; bytes: number };
  private drawnAt = -Infinity;
  private line = "";

  constructor(
    private readonly label: string,
    private readonly enabled: boolean = process.stderr.isTTY,
  ) {}

  readonly update = (bytes: number, total?: number): void => {
    const time = performance.now();
    // A resumed transfer starts with a leap, which is not speed.
    if (!this.first?.bytes || bytes < this.first.bytes) this.first = { time, bytes };
    if (time - this.drawnAt < REDRAW_MILLISECONDS && bytes !== total) return;
    this.drawnAt = time;
    const rate = ((bytes - this.first.bytes) * 1000) / (time - this.first.time) || 0;
    const share = total ? bytes / total : 1;
    const figures = [
      total !== undefined &&
        `[${"#".repeat(share * BAR_WIDTH).padEnd(BAR_WIDTH, "-")}] ${Math.floor(share * 100)}%`,
      formatSize(bytes),
      rate && `${formatSize(rate)}/s`,
      rate && total && `${formatTime((total - bytes) / rate)} left`,
    ]
      .filter(Boolean)
      .join("  ");
    const room = Math.max((process.stderr.columns || 80) - figures.length - 2, 8);
    this.line = `${[...printable(this.label)].slice(0, room).join("")} ${figures}`;
    if (this.enabled) process.stderr.write(`\r${this.line}\x1b[K`);
  };

  /** Takes the bar away. Returns how it last looked. */
  clear(): string {
    if (this.enabled && this.line) process.stderr.write("\r\x1b[K");
    return this.line;
  }
}
