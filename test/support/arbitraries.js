// Input for fast-check: mostly near enough to OBEX to get past the first check.

import fc from "fast-check";
import * as p from "./packets.js";

const name = fc.oneof(
  fc.constantFrom("a", "b", "", "..", "a/b", "/a", ".obex0", "x.js", "é".repeat(200)),
  fc.string({ unit: "binary", maxLength: 8 }),
);
const bytes = fc.uint8Array({ maxLength: 40 });
const header = fc.oneof(
  { arbitrary: name.map(p.name), weight: 3 },
  {
    arbitrary: fc.tuple(fc.constantFrom(0x48, 0x49), bytes).map(([id, data]) => p.packet(id, data)),
    weight: 3,
  },
  name.map(p.destName),
  fc.constantFrom(0, 1, 5, 40, 2 ** 32 - 1).map(p.length),
  fc.nat(2).map(p.connectionId),
  fc.constantFrom(
    p.LISTING,
    p.type("x-obex/capability"),
    p.packet(0x46, p.FOLDER_BROWSING),
    p.hex("9400"),
    p.hex("9401"),
    p.hex("9701"),
    p.hex("9801"),
    p.u32(0xf5, 3),
    p.u32(0xf6, 3),
    p.hex("b701"),
  ),
  fc
    .tuple(fc.constantFrom(0x01, 0x42, 0x44, 0x4d, 0x4e, 0x70), bytes)
    .map(([id, data]) => p.packet(id, data)),
);

function traffic(codes, fieldsOf) {
  const packet = fc
    .tuple(fc.constantFrom(...codes), fc.nat(3), fc.array(header, { maxLength: 4 }))
    .map(([code, choice, headers]) => p.packet(code, fieldsOf(code, choice), ...headers));
  const damaged = fc
    .tuple(packet, fc.nat(), fc.nat(255))
    .map(([whole, at, value]) =>
      Buffer.from(whole).fill(value, at % whole.length, (at % whole.length) + 1),
    );
  return fc.oneof({ arbitrary: packet, weight: 8 }, damaged, bytes);
}

const CONNECT_FIELDS = [0x10, 0, 1, 0];
const request = traffic(
  [0x80, 0x81, 0x02, 0x02, 0x82, 0x82, 0x03, 0x83, 0x83, 0x85, 0x86, 0xff],
  (code, choice) => (code === 0x80 ? CONNECT_FIELDS : code === 0x85 ? [choice, 0] : []),
);

export const reply = traffic([0x90, 0x90, 0xa0, 0xa0, 0xc1, 0xc4, 0x55], (_code, choice) =>
  choice ? [] : CONNECT_FIELDS,
);

export const conversation = fc.array(
  fc.record({
    bytes: fc.oneof(
      { arbitrary: request, weight: 6 },
      fc.constantFrom(p.connectToFolders(), p.packet(0x83)),
    ),
    pause: fc.constantFrom(0, 1, 1, 1, 300, 2000),
  }),
  { maxLength: 25, size: "max" },
);
