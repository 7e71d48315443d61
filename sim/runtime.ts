/** A fresh set of JavaScript built-ins for one boot: a vm context in Node, a frame in a page. */
export interface Realm {
  global: typeof globalThis & Record<string, unknown>;
  /** @param file its name in stack traces */
  evaluate(code: string, file?: string): unknown;
}

export interface Frame {
  name?: string;
  file: string;
  line: number;
  column: number;
}

/** The frames in a stack trace of V8's. */
export function framesOf(stack: string): Frame[] {
  return [...stack.matchAll(/at (?:(?:.*[ .])?([\w$]+) \(|.* \()?(\S+):(\d+):(\d+)\)?$/gm)].map(
    ([, name, file, line, column]) => ({ name, file, line: +line, column: +column }),
  );
}

/** A board's files by path. Null is a folder. */
export type Files = Map<string, Uint8Array | null>;

/** The folder of a path. That of a name in the root is "". */
export function parentOf(path: string): string {
  return path.slice(0, Math.max(path.lastIndexOf("/"), 0));
}

/** Numbers from 0 up to 1 that depend on the seed alone (mulberry32). */
export function seededRandom(seed: number): () => number {
  return () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 15), seed | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}
