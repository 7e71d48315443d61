// Bodies to send, from whatever a host program has at hand.

import { streamOfBytes } from "../../src/io/AutoCloseInputStream";
import { demand } from "../../src/io/error";
import { InputStream } from "../../src/io/InputStream";
import { bytesOf, iterate, Pieces, PiecewiseStream } from "./PiecewiseStream";

/** A body that can be read again from its start, so that a cut transfer can go on. */
export interface Source {
  /** It is read after each `open`, so a source that changes can give the length of what it opened. */
  length: number;
  open(): InputStream;
}

export type Body =
  ArrayBufferView | ArrayBufferLike | Blob | string | Source | InputStream | Pieces;

export interface PreparedBody {
  length?: number;
  /** For each attempt. */
  open(): { stream: InputStream; length?: number };
  repeatable(): boolean;
  /** Closes a stream that no attempt has come to. */
  release(): void;
}

function ofSource(source: Source, declared: number | undefined): PreparedBody {
  return {
    length: source.length,
    repeatable: () => true,
    release() {},
    open() {
      const stream = source.open();
      const { length } = source;
      const fits = declared === undefined || declared === length;
      if (!fits) stream.close();
      demand(fits, `The body has ${length} bytes, not the length of ${declared} that was given`);
      return { stream, length };
    },
  };
}

function ofPieces(pieces: Pieces, length: number | undefined): PreparedBody {
  let touched = false;
  const begin = (): AsyncIterator<unknown> => ((touched = true), iterate(pieces));
  return {
    length,
    repeatable: () => !touched,
    open: () => ({ stream: new PiecewiseStream(begin, length), length }),
    release() {
      if (!touched) void (async () => begin().return?.())().catch(() => {});
    },
  };
}

function ofStream(stream: InputStream, length: number | undefined): PreparedBody {
  let opened = false;
  return {
    length,
    repeatable: () => false,
    open: () => ((opened = true), { stream, length }),
    release: () => void (opened || stream.close()),
  };
}

/** @param length what the caller says that the body has */
export function prepare(body: Body, length?: number): PreparedBody {
  // A copy, so that a caller who fills its array again cannot mix two versions.
  const bytes = typeof body === "string" ? new TextEncoder().encode(body) : bytesOf(body)?.slice();
  if (bytes) return ofSource({ length: bytes.length, open: () => streamOfBytes(bytes) }, length);
  if (body instanceof InputStream) return ofStream(body, length);
  const given: object = Object(body);
  if ("getReader" in given || Symbol.asyncIterator in given)
    return ofPieces(body as Pieces, length);
  if ("stream" in given && "size" in given) {
    const blob = body as Blob;
    const open = (): InputStream => new PiecewiseStream(() => iterate(blob.stream()), blob.size);
    return ofSource({ length: blob.size, open }, length);
  }
  demand(
    "open" in given && typeof given.open === "function",
    "A body is text, a typed array, an ArrayBuffer, a Blob, a stream or a fileSource",
  );
  return ofSource(body as Source, length);
}
