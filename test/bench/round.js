import * as p from "../support/packets.js";

/** Five transfers, three of which fail, and the reply that each request must get. */
export const ROUND = [
  [p.connectToFolders(), 0xa0],
  [p.putPackets("a.bin", p.sample(40))[0], 0xa0],
  [p.packet(0x83, p.name("a.bin")), 0xa0],
  [p.packet(0x02, p.name("a.bin"), p.body("aborted")), 0x90],
  [p.packet(0xff), 0xa0],
  [p.putPackets("short.bin", p.sample(10), { declared: 20 })[0], 0xc0],
  [p.packet(0x02, p.name("malformed.bin"), p.body("x")), 0x90],
  [p.hex("820007 480010 01"), 0xc0],
];
