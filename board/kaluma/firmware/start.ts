import { steppedChecks } from "../../../src/parts/checked/steppedSeals";
import { ObexService } from "../../../src/session/ObexService";
import { ObexTransport } from "../../../src/session/ObexTransport";
import { run, settings } from "../../firmware";
import { bareUart } from "../bareUart";
import { withGuard } from "../falseBytes";
import { random } from "../random";

/** From this rate on, a large packet passes well within the 2 s after which a client repeats it. */
const FAST_BAUD = 57600;
const LARGE_PACKET = 4096;

/** UART0 at 115200 baud, unless the settings say otherwise. */
export function configuredUart(options: KalumaUartOptions = {}): ObexTransport {
  if (settings.tx !== undefined) {
    options.tx = settings.tx as number;
    options.rx = settings.rx as number;
  }
  if (!settings.maxPacket && (settings.baud || FAST_BAUD) >= FAST_BAUD) {
    settings.maxPacket = LARGE_PACKET;
  }
  if (settings.maxPacket! > 2048) options.bufferSize = settings.maxPacket! * 2;
  return withGuard(bareUart((settings.uart as number) || 0, settings.baud, options));
}

export function start(transport: ObexTransport, services: ObexService[]): void {
  run(transport, services, { makeChecks: steppedChecks, makeNonce: random });
}
