// The far end of a maker's program. It sends its next packet for each one of the board's, whose
// first bytes must be `codes`.

import * as p from "../../support/packets.js";

const DISCONNECT = p.packet(0x81);
const [START, END] = p.putPackets("a.txt", p.sample(300), { size: 255 });
const GET = p.packet(0x83, p.name("a.txt"));
const [CONNECTED, SUCCESS] = [p.hex("a0 0007 10 00 00ff"), p.packet(0xa0)];

export const NOBODY = { sends: [], codes: "" };
/** Puts 300 bytes as a.txt. */
export const PUTS = { sends: [p.connect(255), START, END, DISCONNECT], codes: "a0 90 a0 a0" };
export const SUM = p.sample(300).reduce((sum, byte) => sum + byte);
export const refused = (code) => ({ sends: [p.connect(255), START], codes: `a0 ${code}` });
export const PUTS_AND_GETS = {
  sends: [p.connectToFolders(255), START, END, GET, p.packet(0x83), DISCONNECT],
  codes: "a0 90 a0 90 a0 a0",
};
/** An inbox, which takes a small object of unknown length: its end comes in a packet of its own. */
export const TAKES = {
  waits: true,
  sends: [CONNECTED, p.packet(0x90), SUCCESS, SUCCESS],
  codes: "80 02 82 81",
};

/** Returns the function that takes the board's bytes. Its packets are added to `heard`, in hex. */
export function converse({ sends, waits }, write, heard) {
  const left = [...sends];
  const next = () => left.length && write(left.shift());
  if (!waits) next();
  return p.framer((packet) => (heard.push(p.toHex(packet)), next()));
}
