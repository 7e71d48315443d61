/** Reads a file from real Kaluma's volume. A flash image is too tangled, so it comes by the UART. */
export function fileOnPico(pico, path) {
  const pieces = [];
  // Port 0 belongs to the firmware.
  pico.mcu.uart[1].onByte = (byte) => pieces.push(byte);
  pico.ask(
    'var f = require("fs"), u = new (require("uart").UART)(1, { baudrate: 921600 }); 6*7',
    /42/,
  );
  pico.ask(`var d = f.open("${path}", "r"), b = new Uint8Array(1000), n; 6*7`, /42/);
  pico.ask("while ((n = f.read(d, b, 0, 1000))) u.write(b.slice(0, n)); 6*7", /42/);
  return Buffer.from(pieces);
}
