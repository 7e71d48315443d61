import { isPromise } from "../io/promises";
import { ServerPolicy } from "./ObexService";
import { ObjectInfo } from "./ObjectInfo";

/** An arrow that will answer later returns its timer, its watch or its place in a queue unawares. */
function isLeftOver(result: unknown): boolean {
  return !!result && result !== true && typeof result !== "string" && !Array.isArray(result);
}

/** Puts an offer to `accept`, which decides by its result, by a promise or by calling `answer`. */
export function askConsent(
  accept: NonNullable<ServerPolicy["accept"]>,
  offer: ObjectInfo,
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
