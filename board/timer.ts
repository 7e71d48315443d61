/** The Clock of both runtimes. Timers are never cleared, which can halt a Kaluma board. */
export function after(milliseconds: number, callback: () => void): void {
  setTimeout(callback, milliseconds);
}
