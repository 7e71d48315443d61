import { ObexError, obexError } from "../../io/error";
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

/** What a reader could not read. Its code refuses the object, when a peer is sending it. */
export interface VCardProblem extends ObexError {
  /** From 1. */
  line: number;
}

export function unreadable(line: number, cause: string): VCardProblem {
  const problem = obexError(Code.UnsupportedType, `vCard line ${line}: ${cause}`) as VCardProblem;
  problem.line = line;
  return problem;
}
