/**
 * Espruino's Clock. `clearInterval()` and `clearTimeout()` with no argument remove every timer but
 * those that debounce a watch, so ours pass for such. One fires if its watch's state is true, and
 * `recur` keeps Espruino from looking for a pin to let go of.
 */
export function after(milliseconds: number, callback: () => void): void {
  global["\xff"].timers[setTimeout(callback, milliseconds)].watch = { state: true, recur: true };
}
