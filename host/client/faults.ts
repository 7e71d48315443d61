// The client's errors, and what a caller can tell from them.

import { Fault, ObexError, obexError } from "../../src/io/error";
import { explain } from "../../src/protocol/refusals";

/** A way out that each front end words for itself, with its own flags or buttons. */
export type Remedy = "password" | "room" | "recursive" | "inbox" | "timeout";

export interface ClientError extends ObexError {
  remedy?: Remedy;
  /** The link is sound, whatever the code: only this call has failed. */
  contained?: boolean;
  /** A console has answered in place of a server. The message says what to do about it. */
  atConsole?: boolean;
}

export function clientError(
  code: number,
  message: string,
  more: Pick<ClientError, "remedy" | "contained" | "atConsole"> = {},
): ClientError {
  return Object.assign(obexError(code, message), more);
}

export function isLinkFault(error: unknown): boolean {
  const { code, contained } = (error ?? {}) as ClientError;
  return !contained && [Fault.Timeout, Fault.LinkLost, Fault.Protocol].includes(code);
}

/** Whether this is the peer's own answer. A source or a sink may throw the same codes. */
export function isRefusal(error: unknown, codes?: number[]): boolean {
  const { code, message } = (error ?? {}) as ObexError;
  return typeof code === "number" && message === explain(code) && (codes?.includes(code) ?? true);
}

/** For a call that was waiting for the caller, whose timeout the peer is not to be blamed for. */
export function ifTimedOut(error: unknown, cause: string): unknown {
  if ((error as ObexError)?.code !== Fault.Timeout) return error;
  return clientError(Fault.Timeout, `${cause} for longer than the timeout`, { remedy: "timeout" });
}
