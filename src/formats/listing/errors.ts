import { Fault, ObexError, obexError } from "../../io/error";

/** @param title the kind of document, such as "folder listing" */
export function unreadable(title: string, why: string): ObexError {
  return obexError(Fault.Protocol, `The ${title} ${why}`);
}

export const UNESCAPED = "has a name whose quotes are not escaped";
