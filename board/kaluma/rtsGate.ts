// Kaluma's driver empties the receive FIFO from its interrupt and from the event loop. When the
// two meet, it makes up a byte. They cannot meet if the line is quiet whenever the loop runs, so
// RTS is driven from here. That also keeps the line quiet while flash is written.

import { BareUart, varied } from "./bareUart";

const OUTPUT = 1;
const enum Rts {
  Go,
  Stop,
}

/** In bytes on the line. */
const enum Opening {
  Least = 16,
  Most = 256,
  /** The byte under way, three more from a slow sender, and the UART's idle time of 32 bits. */
  RunOut = 8,
}

/** The pause between openings grows by a millisecond for every four empty ones, up to 50. */
const MOST_EMPTIES = 200;

/** Lets the far end send only while a timer's callback waits for it. */
export function withRtsGate(line: BareUart, pin: number): BareUart {
  const { byteTime, turnBytes } = line;
  let opening: number = Opening.Least;
  let heard = 0;
  let empties = 0;
  let closed = false;

  function admit(): void {
    if (closed) return;
    // An opening that was used to its end is followed by a longer one.
    opening = Math.min(heard >= opening ? 4 * opening : Opening.Least, Opening.Most, turnBytes);
    empties = heard ? 0 : Math.min(empties + 1, MOST_EMPTIES);
    heard = 0;
    digitalWrite(pin, Rts.Go);
    delayMicroseconds(opening * byteTime);
    digitalWrite(pin, Rts.Stop);
    delayMicroseconds(Opening.RunOut * byteTime);
    setTimeout(admit, empties >> 2);
  }

  digitalWrite(pin, Rts.Stop);
  pinMode(pin, OUTPUT);
  setTimeout(admit, 0);
  return varied(line, {
    listen(onData, onClose, guest) {
      line.listen(
        (chunk) => {
          heard += chunk.length;
          onData(chunk);
        },
        onClose,
        guest,
      );
    },
    close() {
      closed = true;
      line.close!();
    },
  });
}
