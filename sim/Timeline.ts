interface Event {
  time: number;
  action: () => void;
}

/** Runs events in the order of their times, which are milliseconds. */
export abstract class Timeline {
  protected readonly events: Event[] = [];

  abstract now(): number;

  at(time: number, action: () => void): void {
    let index = this.events.length;
    while (index && this.events[index - 1].time > time) index--;
    this.events.splice(index, 0, { time, action });
  }

  after(milliseconds: number, action: () => void): void {
    this.at(this.now() + milliseconds, action);
  }
}

/** Time that passes only when it is told to, so that tests are fast and repeat exactly. */
export class VirtualTime extends Timeline {
  private time = 0;

  now(): number {
    return this.time;
  }

  advance(milliseconds: number): void {
    const end = this.time + milliseconds;
    while (this.events.length && this.events[0].time <= end) this.step();
    this.time = end;
  }

  /** Runs until `done()`, and returns whether that came within `limit` milliseconds. */
  runUntil(done: () => unknown, limit = 600_000): boolean {
    const end = this.time + limit;
    while (!done() && this.events.length && this.events[0].time <= end) this.step();
    return !!done();
  }

  /** Runs until the promise settles. It must wait for nothing but this timeline. */
  async drive<T>(promise: Promise<T>, limit = 3_600_000): Promise<T> {
    const end = this.time + limit;
    let settled = false;
    const finish = (): unknown => (settled = true);
    promise.then(finish, finish);
    while (!settled) {
      // Whatever the last event resolved must run before time moves on.
      await new Promise((resolve) => setImmediate(resolve));
      if (settled) break;
      if (!this.events.length || this.time > end) throw new Error("Simulated time ran out");
      const instant = this.events[0].time;
      for (let count = 0; count < 1000 && this.events[0]?.time === instant; count++) this.step();
    }
    return promise;
  }

  private step(): void {
    const { time, action } = this.events.shift()!;
    this.time = Math.max(this.time, time);
    action();
  }
}

/** The machine's own time. */
export class RealTime extends Timeline {
  private timer?: ReturnType<typeof setTimeout>;
  private queued = false;
  private stopped = false;

  now(): number {
    return performance.now();
  }

  override at(time: number, action: () => void): void {
    if (this.stopped) return;
    super.at(time, action);
    if (this.queued || this.events[0].action !== action) return;
    this.queued = true;
    queueMicrotask(() => this.run());
  }

  /** Drops all events, so that the process can end. */
  stop(): void {
    this.stopped = true;
    this.events.length = 0;
    clearTimeout(this.timer);
  }

  private run(): void {
    this.queued = true;
    // Bounded, so that a board that always has work cannot starve the sockets.
    for (let count = 0; count < 500 && this.events[0]?.time <= this.now(); count++) {
      this.events.shift()!.action();
    }
    this.queued = false;
    clearTimeout(this.timer);
    if (this.events.length)
      this.timer = setTimeout(() => this.run(), this.events[0].time - this.now());
  }
}
