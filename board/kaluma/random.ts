/** From the SDK's generator, which the ring oscillator seeds. Math.random repeats on every boot. */
export function random(count: number): Uint8Array {
  const bytes = new Uint8Array(count);
  let digits = "";
  for (let at = 0; at < count; at++) {
    // 128 bits at a time, whose leading zeros the text leaves out.
    if (!digits)
      digits = (
        "00000000000000000000000000000000" + require("rp2").randomBigInt().toString(16)
      ).slice(-32);
    bytes[at] = parseInt(digits.substr(0, 2), 16);
    digits = digits.substr(2);
  }
  return bytes;
}
