/** Waits for a turn, but no longer than the user wants to. */
export function unlessCancelled(turn: Promise<unknown>, signal?: AbortSignal): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const cancel = (): void => reject(signal!.reason);
    signal?.throwIfAborted();
    signal?.addEventListener("abort", cancel);
    turn.then(resolve, reject).finally(() => signal?.removeEventListener("abort", cancel));
  });
}

/** Jobs that run one at a time, in order. */
export class Turns {
  private last: Promise<unknown> = Promise.resolve();

  take<T>(job: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    const result = unlessCancelled(this.last, signal).then(job);
    this.last = Promise.allSettled([this.last, result]).then(() => {});
    return result;
  }
}
