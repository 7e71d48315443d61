// The app's icon, for the watch and for the App Loader.

import { png } from "./png";

const PICTURE = [
  "................",
  "....#...........",
  "...###.....##...",
  "..#####....##...",
  ".#######...##...",
  "....##.....##...",
  "....##.....##...",
  "....##...######.",
  "....##....####..",
  "....##.....##...",
  "................",
  ".##..........##.",
  ".##..........##.",
  ".##############.",
  ".##############.",
  "................",
];
const PALETTED = 3;
const SCALE = 3;
const SIDE = PICTURE.length * SCALE;

/** One bit for each pixel, the leftmost highest. */
function rows(): Buffer[] {
  return PICTURE.flatMap((line) => {
    const bits = [...line].map((sign) => (sign === "#" ? "1" : "0").repeat(SCALE)).join("");
    const row = Buffer.from(bits.match(/.{8}/g)!.map((byte) => parseInt(byte, 2)));
    return Array<Buffer>(SCALE).fill(row);
  });
}

/** Espruino's image format: width, height and depth. A depth of 1 is drawn in the theme's colours. */
export function iconImage(): Buffer {
  return Buffer.concat([Buffer.of(SIDE, SIDE, 1), ...rows()]);
}

/** Blue on nothing. */
export function iconPng(): Buffer {
  const colours = { PLTE: Buffer.of(255, 255, 255, 0, 96, 208), tRNS: Buffer.of(0) };
  return png(rows(), { depth: 1, kind: PALETTED }, colours);
}
