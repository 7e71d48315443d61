import { Fault, obexError } from "../../io/error";

export function unreadable(why: string): Error {
  return obexError(Fault.Protocol, `The folder listing ${why}`);
}

export const UNESCAPED = "has a name whose quotes are not escaped";
