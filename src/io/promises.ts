// How the answers of a program's callbacks are read.

/** What an `async` callback gives in place of its answer. It is truthy, and says nothing yet. */
export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return !!value && typeof (value as PromiseLike<unknown>).then === "function";
}

/** For a question that cannot wait. */
export function isYes(answer: unknown): boolean {
  return !!answer && !isPromise(answer);
}

/** An arrow that will answer later returns its timer, its watch or its place in a queue unawares. */
function isLeftOver(result: unknown): boolean {
  return !!result && result !== true && typeof result !== "string" && !Array.isArray(result);
}

/** Puts an offer to `accept`, which decides by its result, by a promise or by calling `answer`. */
export function askConsent<Offer>(
  accept: (offer: Offer, answer: (accepted: unknown) => void) => unknown,
  offer: Offer,
  decide: (accepted: unknown) => void,
  fail: (error: unknown) => void,
): void {
  function answer(accepted: unknown): void {
    if (isPromise(accepted)) accepted.then(answer, fail);
    else decide(accepted);
  }
  function heed(result: unknown): void {
    const takesAnswer = accept.length > 1;
    if (isPromise(result)) result.then(heed, fail);
    else if (result !== undefined && !(takesAnswer && isLeftOver(result))) decide(result);
  }
  heed(accept(offer, answer));
}
