import { ObexTransport } from "../../src/session/ObexTransport";
import { bareUart } from "./bareUart";
import { withGuard } from "./falseBytes";
import { withRtsGate } from "./rtsGate";

const FLOW_RTS = 1;

/** OBEX on UART 0 or 1. `pins` may hold any other option of Kaluma's UART. */
export function uart(port: number, baud: number, pins?: KalumaUartOptions): ObexTransport {
  const options: KalumaUartOptions = Object.assign({}, pins);
  const { flow = 0, rts = -1 } = options;
  const gated = flow & FLOW_RTS && rts >= 0;
  if (gated) options.flow = flow - FLOW_RTS;
  const line = bareUart(port, baud, options);
  // The guard stays, for a peer that does not heed RTS.
  return withGuard(gated ? withRtsGate(line, rts) : line);
}
