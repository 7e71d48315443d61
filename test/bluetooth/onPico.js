// Real Kaluma on an emulated Pico, as a Bluetooth host.

import { Pico, REAL_FLASH } from "../engines/Pico.js";
import { Phone } from "./Phone.js";
import { StrictController } from "./StrictController.js";

/**
 * A firmware that has started on the strict controller, with a phone, in emulated time.
 * @param card an SpiCard
 */
export function picoRig(program, baud = 921600, card) {
  const pico = new Pico(program, { baud, rts: 3, overshoot: 3, flashTimes: REAL_FLASH });
  card?.plugInto(pico);
  const controller = new StrictController({
    write: (packet) => pico.writeUart(packet),
    after: (milliseconds, action) => pico.clock.createAlarm(action).schedule(milliseconds * 1e6),
  });
  pico.onUart = (chunk) => controller.receive(chunk);
  if (!pico.run(5000, () => controller.inquire())) throw new Error("The firmware did not start");
  return { pico, controller, phone: new Phone(controller, (done) => pico.run(5000, done)) };
}

/** Bytes of heap in use after a collection. */
export function heapOfPico(pico) {
  pico.run(100);
  pico.ask("6*7", /42/);
  pico.ask(".gc", /\.gc\r\n[^]*> /);
  return +pico.ask(".mem", /occupied: (\d+),/)[1];
}

/** Reads a file from real Kaluma's volume. A flash image is too tangled, so it comes by the UART. */
export function fileOnPico(pico, path) {
  const pieces = [];
  // Port 0 belongs to the firmware.
  pico.mcu.uart[1].onByte = (byte) => pieces.push(byte);
  pico.ask(
    'var f = require("fs"), u = u || new (require("uart").UART)(1, { baudrate: 921600 }); 6*7',
    /42/,
  );
  pico.ask(`var d = f.open("${path}", "r"), b = new Uint8Array(1000), n; 6*7`, /42/);
  pico.ask("while ((n = f.read(d, b, 0, 1000))) u.write(b.slice(0, n)); f.close(d); 6*7", /42/);
  return Buffer.from(pieces);
}
