// The wire format of checked transfers: docs/checked.md.

import { readUint32, writeUint32 } from "../../io/bytes";
import { InputStream } from "../../io/InputStream";
import { Crc32 } from "../../protocol/crc32";
import { PacketWriter } from "../../protocol/PacketWriter";
import { PacketLink } from "../../session/PacketLink";

export const enum Checked {
  Sequence = 0xb7,
  Crc = 0xf7,
  Offset = 0xf5,
  Fingerprint = 0xf6,
  /** The two headers that end each packet. */
  SealSize = 7,
  /** The sequence number of "send that again". */
  Again = 0,
  /** A damaged packet will be sent again, so there is little to lose by giving up on it early. */
  Patience = 500,
}

const BLOCK = 512;

export function seal(writer: PacketWriter, sequence: number, crc: Crc32): void {
  writer.putNumber(Checked.Sequence, sequence);
  writer.putNumber(Checked.Crc, 0);
  const covered = writer.finishPacket() - 4;
  writeUint32(writer.output, covered, crc(writer.output, covered));
}

/** The held packet's sequence number, or -1 if it has no valid seal. */
export function sequenceOf({ packet, held }: PacketLink, crc: Crc32): number {
  const valid =
    held >= 3 + Checked.SealSize &&
    packet[held - 7] === Checked.Sequence &&
    packet[held - 5] === Checked.Crc &&
    readUint32(packet, held - 4) === crc(packet, held - 4);
  return valid ? packet[held - 6] : -1;
}

/** Whether the held packet is well formed and has no trace of a seal. */
export function isPlain({ reader, held }: PacketLink, headersAt: number): boolean {
  try {
    return (
      reader.peek(Checked.Sequence, headersAt, held) === undefined &&
      reader.peek(Checked.Crc, headersAt, held) === undefined
    );
  } catch (_malformed) {
    return false;
  }
}

/** Frees the held packet without a reply, and waits for the line to go quiet. */
export function rejectDamaged(link: PacketLink): false {
  link.release();
  link.discardAll();
  return false;
}

/**
 * Identifies the next `length` bytes of a stream, or returns -1 if it does not have them.
 * Each block is reversed first: files that carry their own CRC-32 would all look alike.
 */
export function fingerprint(stream: InputStream, length: number, crc: Crc32): number {
  const block = new Uint8Array(BLOCK);
  let value = 0;
  while (length > 0) {
    const end = Math.min(BLOCK, 4 + length);
    writeUint32(block, 0, value);
    for (let at = 4, count; at < end; at += count) {
      if ((count = stream.read(block, at, end - at)) <= 0) return -1;
    }
    if (end < BLOCK) block.fill(0, end, BLOCK);
    value = crc(block.reverse(), BLOCK);
    length -= BLOCK - 4;
  }
  return value;
}
