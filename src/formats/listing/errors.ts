import { Fault, ObexError, obexError } from "../../io/error";

export function unreadable(why: string): ObexError {
  return obexError(Fault.Protocol, `The folder listing ${why}`);
}

/** The same complaint, about another kind of document. Any other error stays as it is. */
export function retitled(error: ObexError, title: string): ObexError {
  const start = unreadable("").message;
  const ours = error && error.code === Fault.Protocol && error.message.indexOf(start) === 0;
  return ours ? obexError(error.code, `The ${title} ${error.message.substr(start.length)}`) : error;
}

export const UNESCAPED = "has a name whose quotes are not escaped";
