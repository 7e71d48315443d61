import { ObexTransport } from "../../../src/session/ObexTransport";
import { settings } from "../../firmware";
import { uart } from "../uart";

/** UART0 at 115200 baud, unless the settings say otherwise. */
export function configuredUart(options: KalumaUartOptions = {}): ObexTransport {
  if (settings.tx !== undefined) {
    options.tx = settings.tx as number;
    options.rx = settings.rx as number;
  }
  if (settings.maxPacket! > 2048) options.bufferSize = settings.maxPacket! * 2;
  return uart((settings.uart as number) || 0, settings.baud || 115200, options);
}
