import { obexError } from "../../io/error";
import { Code } from "../../protocol/codes";

/** A phone number or an e-mail address, with its types in lower case: "cell", "work", "pref". */
export interface Contact {
  value: string;
  types: string[];
}

export interface Card {
  name: string;
  phones: Contact[];
  emails: Contact[];
}

/** Its code refuses the object, when a peer is sending it. */
export function unreadable(line: number, cause: string): Error {
  return obexError(Code.UnsupportedType, `vCard line ${line}: ${cause}`);
}
