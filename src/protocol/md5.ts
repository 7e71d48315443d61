// MD5 (RFC 1321), which OBEX authentication prescribes and neither board has built in.

/** The expressions are short, since Espruino pays for each bracket with C stack. @flat */
function digestBlock(state: Int32Array, words: Int32Array, first: number): void {
  // For each of the four rounds. Outside, these would take a board's RAM for good.
  const ROTATIONS = [7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21];
  const WORD_STRIDES = [1, 5, 3, 7];
  const FIRST_WORDS = [0, 1, 5, 0];
  let a = state[0];
  let b = state[1];
  let c = state[2];
  let d = state[3];
  for (let step = 0; step < 64; step++) {
    const round = step >> 4;
    let sum = Math.sin(step + 1) * 0x100000000;
    sum = (Math.abs(sum) >>> 0) + a;
    if (round === 0) sum += (b & c) | (~b & d);
    if (round === 1) sum += (d & b) | (~d & c);
    if (round === 2) sum += b ^ c ^ d;
    if (round === 3) sum += c ^ (b | ~d);
    const word = WORD_STRIDES[round] * step + FIRST_WORDS[round];
    sum = (sum + words[first + (word & 15)]) | 0;
    const rotation = ROTATIONS[round * 4 + (step & 3)];
    a = d;
    d = c;
    c = b;
    sum = (sum << rotation) | (sum >>> (32 - rotation));
    b = (b + sum) | 0;
  }
  state[0] += a;
  state[1] += b;
  state[2] += c;
  state[3] += d;
}

// Bytes and words share their memory: every supported machine is little-endian, as MD5 is.
export function md5(message: Uint8Array): Uint8Array {
  const length = message.length;
  const wordCount = (((length + 8) >> 6) + 1) * 16;
  const padded = new Uint8Array(wordCount * 4);
  const words = new Int32Array(padded.buffer);
  padded.set(message);
  padded[length] = 0x80;
  words[wordCount - 2] = length << 3;
  words[wordCount - 1] = length >>> 29;
  const state = new Int32Array([0x67452301, ~0x10325476, ~0x67452301, 0x10325476]);
  for (let first = 0; first < wordCount; first += 16) digestBlock(state, words, first);
  return new Uint8Array(state.buffer);
}
