import { demand } from "../io/error";
import { Size } from "./codes";

/** A transport's own limits on a packet. Absent or -1 means none. */
export interface PacketLimits {
  readonly maxTransmitPacketSize?: number;
  readonly maxReceivePacketSize?: number;
}

export function packetLimit(size: number | undefined): number {
  if (size === undefined || size === -1) return Size.MaxPacket;
  demand(size >= Size.MinPacket, "Packet size below 255");
  return Math.min(size | 0, Size.MaxPacket);
}

/** The largest packet that both a session's options and its transport allow. */
export function sharedLimit(asked: number | undefined, carried: number | undefined): number {
  // Where neither is given, the build can then leave the checks out.
  const own = asked ? packetLimit(asked) : Size.DefaultPacket;
  return carried === undefined ? own : Math.min(own, packetLimit(carried));
}
