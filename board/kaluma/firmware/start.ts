import { steppedChecks } from "../../../src/parts/checked/steppedSeals";
import { ObexService } from "../../../src/session/ObexService";
import { ObexTransport } from "../../../src/session/ObexTransport";
import { preferPackets, run, settings } from "../../firmware";
import { bareUart } from "../bareUart";
import { withGuard } from "../falseBytes";
import { random } from "../random";

const LARGE_PACKET = 4096;

/** UART0 at 115200 baud, unless the settings say otherwise. */
export function configuredUart(options: KalumaUartOptions = {}): ObexTransport {
  if (settings.tx !== undefined) {
    options.tx = settings.tx as number;
    options.rx = settings.rx as number;
  }
  preferPackets(LARGE_PACKET);
  if (settings.maxPacket! > 2048) options.bufferSize = settings.maxPacket! * 2;
  return withGuard(bareUart((settings.uart as number) || 0, settings.baud, options));
}

export function start(transport: ObexTransport, services: ObexService[]): void {
  run(transport, services, { makeChecks: steppedChecks, makeNonce: random });
}
