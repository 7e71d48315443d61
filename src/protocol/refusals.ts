import { hexByte } from "../io/bytes";
import { Code } from "./codes";

const REASONS: Record<number, string> = {
  [Code.BadRequest]: "it found the request malformed",
  [Code.Unauthorized]: "it needs the right password",
  [Code.Forbidden]: "not allowed",
  [Code.NotFound]: "not found",
  [Code.NotAcceptable]: "it does not offer this service",
  [Code.RequestTimeout]: "it timed out",
  [Code.Conflict]: "something else is in the way",
  [Code.LengthRequired]: "it needs the length",
  [Code.PreconditionFailed]: "the folder is not empty",
  [Code.TooLarge]: "too large",
  [Code.NameTooLong]: "the name or path is too long",
  [Code.UnsupportedType]: "it does not take this type",
  [Code.InternalError]: "it failed internally",
  [Code.NotImplemented]: "it cannot do that",
  [Code.Unavailable]: "it is busy, or has restarted",
  [Code.StoreFull]: "its storage is full",
};

/** A peer's response code in words. */
export function explain(code: number): string {
  return `The peer refused: ${REASONS[code] || "unknown reason"} (0x${hexByte(code)})`;
}
