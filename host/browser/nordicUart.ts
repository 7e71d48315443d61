// What every release of Espruino takes on the Nordic UART service without losing a byte.

import { ObexTransport } from "../../src/session/ObexTransport";
import { SAFE_PIECE } from "../client/Drip";

/** Only an nRF52832 has this MTU. It drops nothing, since other events lie between its writes. */
const SPARED_MTU = 53;
const WRITE_HEADER = 3;
/** What an nRF52832's receive queue holds of such writes. Older firmware of ours announces more. */
const SAFE_PACKET = 384;

/** @param mtu a page cannot ask for it */
export function writeSize(mtu?: number | null): number {
  return mtu === SPARED_MTU ? mtu - WRITE_HEADER : SAFE_PIECE;
}

export function asNordicUart(transport: ObexTransport): ObexTransport {
  return Object.assign(transport, { maxTransmitPacketSize: SAFE_PACKET, lossless: true });
}
