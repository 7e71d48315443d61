// MD5 (RFC 1321), which OBEX authentication prescribes and neither board has built in.

const ROTATIONS = [7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21];

function digestBlock(state: Int32Array, words: Int32Array, first: number): void {
  let a = state[0];
  let b = state[1];
  let c = state[2];
  let d = state[3];
  for (let step = 0; step < 64; step++) {
    const round = step >> 4;
    const mixed =
      round < 2
        ? round
          ? (d & b) | (~d & c)
          : (b & c) | (~b & d)
        : round < 3
          ? b ^ c ^ d
          : c ^ (b | ~d);
    const word = round < 2 ? (round ? 5 * step + 1 : step) : round < 3 ? 3 * step + 5 : 7 * step;
    const sine = Math.floor(Math.abs(Math.sin(step + 1)) * 0x100000000);
    const sum = (a + mixed + (sine | 0) + words[first + (word & 15)]) | 0;
    const rotation = ROTATIONS[round * 4 + (step & 3)];
    a = d;
    d = c;
    c = b;
    b = (b + ((sum << rotation) | (sum >>> (32 - rotation)))) | 0;
  }
  state[0] = (state[0] + a) | 0;
  state[1] = (state[1] + b) | 0;
  state[2] = (state[2] + c) | 0;
  state[3] = (state[3] + d) | 0;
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
