// A Pico's clock starts in 1970. FAT counts from 1980, and takes an earlier year for one from 2098 on.

const YEAR_1980 = 315532800000;
/** The chip's clock shows a new time only after three of its ticks. */
const SETTLING_MICROSECONDS = 100;
/** The clock counts whole seconds, so one that is this far off has been set by the program. */
const MOST_DRIFT = 2000;

/** How far the clock is ahead of `millis()`. Going by that, what setting it loses does not add up. */
let lead = 0;

function setClock(time: number): void {
  require("rtc").setTime(time);
  delayMicroseconds(SETTLING_MICROSECONDS);
}

/** Runs a call that dates a file. A clock that nobody has set shows FAT's first day meanwhile. */
export function dated<T>(action: () => T): T {
  const now = require("rtc").getTime();
  if (now >= YEAR_1980) return action();
  if (Math.abs(now - millis() - lead) > MOST_DRIFT) lead = now - millis();
  setClock(YEAR_1980);
  try {
    return action();
  } finally {
    setClock(Math.max(millis() + lead, 0));
  }
}
