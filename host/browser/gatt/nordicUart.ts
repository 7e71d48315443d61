// The Nordic UART service, in writes that every release of Espruino takes without losing a byte.

import { VettedTransport } from "../../client/Connection";
import { queuedTransport } from "../queuedTransport";
import { GattLink } from "./link";
import { Sentry } from "./Sentry";
import { WriteGauge } from "./WriteGauge";

export const UART_SERVICE = "6e400001-b5a3-f393-e0a9-e50e24dcca9e";
const TO_BOARD = "6e400002-b5a3-f393-e0a9-e50e24dcca9e";
const FROM_BOARD = "6e400003-b5a3-f393-e0a9-e50e24dcca9e";

const MAX_PACKET = 1024;
/** What an nRF52832's receive queue holds of such writes. Older firmware of ours announces more. */
const SAFE_PACKET = 384;

/** OBEX, or Espruino's console. */
export async function openNordicUart(link: GattLink): Promise<VettedTransport> {
  const channels = await link.channels(UART_SERVICE, [TO_BOARD, FROM_BOARD]);
  if (!channels) throw new Error(`it has no Nordic UART service (${UART_SERVICE})`);
  const [toBoard, fromBoard] = channels;
  const gauge = new WriteGauge();
  let open = true;

  async function send(bytes: Uint8Array): Promise<void> {
    const size = gauge.size(link.mtu?.());
    for (let at = 0; at < bytes.length && open; at += size)
      await toBoard.write(bytes.slice(at, at + size));
  }

  function release(): void {
    open = false;
    sentry.noteLoss();
    link.release();
  }

  const queue = queuedTransport(send, release, MAX_PACKET, link);
  const sentry = new Sentry(queue);
  link.onLost(queue.end);
  await fromBoard.subscribe((bytes) => {
    sentry.hear(bytes);
    gauge.hear(bytes.length, sentry.inPacket);
  });
  return {
    ...queue.transport,
    maxTransmitPacketSize: SAFE_PACKET,
    lossless: true,
    vet: () => sentry.vet(),
  };
}
