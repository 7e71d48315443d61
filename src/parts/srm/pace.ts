// What both ends of Single Response Mode share.

import { ObjectSink } from "../../session/IncomingBody";
import { PacketLink } from "../../session/PacketLink";

export const enum Srm {
  Enable = 1,
  Wait = 1,
  /** Both headers. */
  Size = 4,
}

/** Whether packets may come without a pause for each. Flash stalls, and a bare UART then drops bytes. */
export function keepsUp({ transport }: PacketLink, sink: ObjectSink): boolean {
  return !!(sink.inMemory || (sink.synchronous && transport.flowControlled));
}

/** Calls back on a later turn, so that an ABORT or an error can be read in between. */
export function whenWritable({ transport }: PacketLink, callback: () => void): void {
  if (transport.whenWritable) transport.whenWritable(callback);
  else transport.after(0, callback);
}
