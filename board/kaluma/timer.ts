/** Kaluma's Clock. Timers are never cleared, which can halt the board. */
export function after(milliseconds: number, callback: () => void): void {
  setTimeout(callback, milliseconds);
}
