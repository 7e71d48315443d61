/** What an `async` callback gives in place of its answer. It is truthy, and says nothing yet. */
export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return !!value && typeof (value as PromiseLike<unknown>).then === "function";
}

/** For a question that cannot wait. */
export function isYes(answer: unknown): boolean {
  return !!answer && !isPromise(answer);
}
