/** @visible */
interface Pins {
  tx: string;
  rx: string;
}

/** Serial1's pins on an nRF52 board, where Espruino has no default: those of its serial console. */
export function usualPins(board: string): Pins | undefined {
  if (board === "PUCKJS") return { tx: "D28", rx: "D29" };
  if (board === "MDBT42Q") return { tx: "D6", rx: "D8" };
  if (board === "PIXLJS") return { tx: "D1", rx: "D0" };
}
