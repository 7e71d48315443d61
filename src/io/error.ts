import { UNEXPLAINED } from "./quirks";

/** Failures that arise on this side of the link. All are below OBEX's response codes. */
export const enum Fault {
  /** The caller passed a bad argument, or called at the wrong time. */
  Usage = 1,
  Timeout,
  LinkLost,
  Aborted,
  /** The peer broke the rules of OBEX, or the line damaged its bytes. */
  Protocol,
}

/** The library's one kind of error. `code` is an OBEX response code or a `Fault`. @visible */
export interface ObexError extends Error {
  code: number;
}

export type Done = (error?: ObexError) => void;

// A factory, because Espruino cannot subclass Error.
export function obexError(code: number, message: string): ObexError {
  const error = new Error(message) as ObexError;
  error.code = code;
  return error;
}

/** Like `demand`, for what only a program that has a stream in its hands can get wrong. */
export function expect(condition: unknown, message: string): asserts condition {
  if (!condition) throw obexError(Fault.Usage, UNEXPLAINED ? "" : message);
}

/** An error for the peer, which gets only its code. */
export function refusal(code: number, message?: string): ObexError {
  // On Espruino, an Error's stack trace takes more RAM than all else in a transfer.
  return UNEXPLAINED ? ({ code } as ObexError) : obexError(code, message || "Refused");
}

export function demand(condition: unknown, message: string): asserts condition {
  if (!condition) throw obexError(Fault.Usage, message);
}
