import { H4, Room } from "../codes";
import { Controller } from "./Controller";
import { Bytes, expectOfPeer, join, little, readLittle } from "../fields";

const enum Boundary {
  Continuing = 0x10,
  First = 0x20,
}

/** The layer above an AclStream. @closed */
export interface FrameReader {
  deliver(channelId: number, bytes: Uint8Array, start: number, end: number): void;
}

/** L2CAP frames as ACL packets: fragments in both directions, and the controller's credits. */
export class AclStream {
  /** The link's handle, or -1. */
  handle = -1;
  /** While `isFree()`, a payload may be built here, behind room for L2CAP's header. */
  readonly leaving = new Uint8Array(Room.L2capHeader + Room.Mtu);

  private readonly arriving = new Uint8Array(Room.L2capHeader + Room.Mtu);
  /** How much of a fragmented frame is in `arriving`. */
  private arrived = 0;
  private leavingAt = 0;
  private leavingEnd = 0;
  private backlog: Bytes[] = [];
  private aclSize = 0;
  private aclCount = 0;
  private aclCredits = 0;

  constructor(private readonly hci: Controller) {}

  useBuffers(size: number, count: number): void {
    this.aclSize = size;
    this.aclCount = count;
  }

  /** A link has begun or, with -1, ended. Its end frees all of the controller's buffers. */
  useHandle(handle: number): void {
    this.handle = handle;
    this.aclCredits = handle < 0 ? 0 : this.aclCount;
    this.arrived = this.leavingAt = this.leavingEnd = 0;
    this.backlog = [];
  }

  isFree(): boolean {
    return this.leavingAt === this.leavingEnd;
  }

  /** Sends the payload that has been built in `leaving`. @hot */
  sendBuilt(channelId: number, size: number): void {
    const { leaving } = this;
    leaving[0] = size;
    leaving[1] = size >> 8;
    leaving[2] = channelId;
    leaving[3] = channelId >> 8;
    this.leavingAt = 0;
    this.leavingEnd = Room.L2capHeader + size;
    this.pump();
  }

  /** Sends a control message, ahead of any data that has not been built yet. */
  post(channelId: number, payload: Bytes): void {
    if (this.handle < 0) return;
    expectOfPeer(this.backlog.length < Room.Queue, "flood of requests");
    this.backlog.push(join(little(payload.length), little(channelId), payload));
    this.pump();
  }

  /** Takes a Number Of Completed Packets event. @hot */
  takeCredits(event: Uint8Array, length: number): void {
    for (let at = 4; at + 4 <= length; at += 4) {
      if (readLittle(event, at) === this.handle) {
        this.aclCredits = Math.min(this.aclCredits + readLittle(event, at + 2), this.aclCount);
      }
    }
    this.pump();
  }

  /** @hot */
  takeFragment(bytes: Uint8Array, length: number, above: FrameReader): void {
    const size = length - Room.AclHeader;
    if ((bytes[1] | ((bytes[2] & 0x0f) << 8)) !== this.handle || !size) return;
    // Nothing is sent again in basic mode, so a frame with a gap must end the link.
    const first = (bytes[2] & 0x30) !== Boundary.Continuing;
    expectOfPeer(
      first === !this.arrived && this.arrived + size <= Room.L2capHeader + Room.Mtu,
      "fragment",
    );
    if (first && size === Room.L2capHeader + readLittle(bytes, Room.AclHeader)) {
      return above.deliver(readLittle(bytes, 7), bytes, Room.AclHeader + Room.L2capHeader, length);
    }
    const { arriving } = this;
    arriving.set(bytes.subarray(Room.AclHeader, length), this.arrived);
    const have = (this.arrived += size);
    const whole = Room.L2capHeader + readLittle(arriving, 0);
    if (have < whole) return;
    this.arrived = 0;
    expectOfPeer(have === whole, "fragment");
    above.deliver(readLittle(arriving, 2), arriving, Room.L2capHeader, whole);
  }

  /** @hot */
  private pump(): void {
    for (;;) {
      if (this.leavingAt === this.leavingEnd) {
        const frame = this.backlog.shift();
        if (!frame) return;
        this.leaving.set(frame);
        this.leavingAt = 0;
        this.leavingEnd = frame.length;
      }
      if (!this.aclCredits) return;
      this.sendFragment();
    }
  }

  /** @hot */
  private sendFragment(): void {
    const { outbound } = this.hci;
    const at = this.leavingAt;
    const size = Math.min(this.leavingEnd - at, this.aclSize);
    outbound[0] = H4.Acl;
    outbound[1] = this.handle;
    outbound[2] = (this.handle >> 8) | (at ? Boundary.Continuing : Boundary.First);
    outbound[3] = size;
    outbound[4] = size >> 8;
    outbound.set(this.leaving.subarray(at, at + size), Room.AclHeader);
    this.leavingAt += size;
    this.aclCredits--;
    this.hci.emitPacket(Room.AclHeader + size);
  }
}
