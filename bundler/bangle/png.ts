import { deflateSync } from "node:zlib";
import { makeCrc32 } from "../../src/protocol/crc32";

const UNFILTERED = Buffer.of(0);

function chunk(type: string, data: Buffer): Buffer {
  const body = Buffer.concat([Buffer.from(type), data]);
  const whole = Buffer.concat([Buffer.alloc(4), body, Buffer.alloc(4)]);
  whole.writeUInt32BE(data.length);
  whole.writeUInt32BE(makeCrc32()(body, body.length), 4 + body.length);
  return whole;
}

/**
 * A square picture of at most 255 rows.
 * @param more chunks that go ahead of the pixels, by type
 */
export function png(
  rows: Buffer[],
  { depth, kind }: { depth: number; kind: number },
  more: Record<string, Buffer> = {},
): Buffer {
  const side = [0, 0, 0, rows.length];
  return Buffer.concat([
    Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
    chunk("IHDR", Buffer.of(...side, ...side, depth, kind, 0, 0, 0)),
    ...Object.entries(more).map(([type, data]) => chunk(type, data)),
    chunk("IDAT", deflateSync(Buffer.concat(rows.flatMap((row) => [UNFILTERED, row])))),
    chunk("IEND", Buffer.alloc(0)),
  ]);
}
