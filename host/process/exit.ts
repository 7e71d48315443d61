// How a command ends.

import { Fault, ObexError } from "../../src/io/error";
import { isLinkFault } from "../client/faults";

export const enum Exit {
  Failed = 1,
  Usage = 2,
  Link = 3,
  Interrupted = 130,
}

/** For an error that ends a command. `demand` and `Fault.Usage` mark a wrong command line. */
export function exitCodeOf(error: unknown): Exit {
  if ((error as ObexError)?.code === Fault.Usage) return Exit.Usage;
  return isLinkFault(error) ? Exit.Link : Exit.Failed;
}
