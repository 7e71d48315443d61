// What both ends of Single Response Mode share.

import { Header, Size } from "../../protocol/codes";
import { Host } from "../../session/Part";

export const enum Srm {
  Enable = 1,
  Wait = 1,
  /** Both headers. */
  Size = 4,
}

export function enables({ link }: Host): boolean {
  return link.header(Header.Srm, Size.Prefix) === Srm.Enable;
}

export function saysWait({ link }: Host): boolean {
  return link.header(Header.SrmParameter, Size.Prefix) === Srm.Wait;
}

/** Whether packets may come without a pause for each. Flash stalls, and a bare UART then drops bytes. */
export function keepsUp({ link, incoming }: Host): boolean {
  const sink = incoming && incoming.sink;
  return !!(sink && (sink.inMemory || (sink.synchronous && link.transport.flowControlled)));
}

/**
 * Goes on when the departing packet is out, on a later turn, so that an ABORT or an error can be read.
 * @param isDue says whether that is still wanted. To go on from within it would take more C stack
 */
export function proceedWhenWritable(host: Host, isDue: () => boolean): void {
  const { link } = host;
  /** @flat */
  function attempt(): void {
    // A packet that another part has put off is served first.
    if (link.held) return link.transport.after(1, attempt);
    if (isDue()) host.proceed();
  }
  host.afterSending(() => {
    if (link.transport.whenWritable) link.transport.whenWritable(attempt);
    else link.transport.after(0, attempt);
  });
}
