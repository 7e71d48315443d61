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

/** Calls back when the departing packet is out, on a later turn, so that an ABORT or an error can be read. */
export function whenWritable(host: Host, callback: () => void): void {
  const { link } = host;
  // A packet that another part has put off is served first.
  const attempt = (): void => (link.held ? link.transport.after(1, attempt) : callback());
  host.afterSending(() => {
    if (link.transport.whenWritable) link.transport.whenWritable(attempt);
    else link.transport.after(0, attempt);
  });
}
