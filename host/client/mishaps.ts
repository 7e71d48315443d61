// Why a call has failed, as far as that decides whether to make it again.

import { Fault, ObexError } from "../../src/io/error";
import { Code } from "../../src/protocol/codes";
import { Connection } from "./Connection";
import { ClientError, isLinkFault, isRefusal } from "./faults";

export type Mishap =
  /** The peer meant its refusal. */
  | "refused"
  /** The source, the sink or the content is at fault, and the link is sound. */
  | "local"
  /** The peer no longer knows the connection, and has surely not done what was asked. */
  | "forgotten"
  /** The peer no longer knows the connection, and may have done it before that. */
  | "restarted"
  /** The link is down, or nobody answers on it. */
  | "gone"
  /** The peer is well, so the line has lost or changed bytes. */
  | "damaged"
  /** The answer came after the timeout. */
  | "late"
  /** No answer has come on a link that loses nothing. One more packet could overflow a busy peer. */
  | "silent"
  /** The peer talks, and gets no further. */
  | "endless"
  /** The link has failed, and there is no telling how. */
  | "unknown";

/** What a server says to bytes that do not begin with a packet, as after a restart in mid-packet. */
const TO_STRAY_BYTES = [Code.BadRequest, Code.TooLarge, Code.NotImplemented];

/** "damaged" is not: an unchecked line would be tried until its damage goes unseen. */
export function isWorthRetrying(mishap: Mishap): boolean {
  return mishap === "forgotten" || mishap === "restarted" || mishap === "gone";
}

function isForgotten(connection: Connection, error: unknown): boolean {
  return (
    (connection.identified && isRefusal(error, [Code.Unavailable])) ||
    (!!connection.options.password && isRefusal(error, [Code.Unauthorized]))
  );
}

/** A yes is confirmed, since a server that starts in the middle of the question refuses it too. */
async function isRemembered(connection: Connection): Promise<boolean | undefined> {
  return (await connection.isRemembered()) && connection.isRemembered();
}

/** For a failure to connect again, which a server that is starting up causes in many ways. */
export function judgeReconnection(connection: Connection, error: unknown): Mishap {
  if (connection.lastRun.alarm === "endless") return "endless";
  if ((error as ClientError)?.atConsole) return "local";
  if (isLinkFault(error)) return "gone";
  if (isForgotten(connection, error) || isRefusal(error, TO_STRAY_BYTES)) return "forgotten";
  return isRefusal(error) ? "refused" : "local";
}

/** For a failed operation. Where a restart and a noisy line look alike, the server is asked. */
export async function judgeOperation(connection: Connection, error: unknown): Promise<Mishap> {
  const { alarm, resent } = connection.lastRun;
  if (alarm === "endless") return "endless";
  if (isForgotten(connection, error)) return resent ? "restarted" : "forgotten";
  if (isRefusal(error)) return judgeRefusal(connection, error);
  if (!isLinkFault(error)) return "local";
  const { code } = error as ObexError;
  if (code === Fault.LinkLost) return "gone";
  if (connection.usable) return "local";
  if (connection.lossless && code === Fault.Timeout) return "silent";
  if (connection.checked) return "gone";
  if (!connection.identified) return "unknown";
  const late = (await connection.settle()) && code === Fault.Timeout;
  const remembered = await isRemembered(connection);
  if (remembered === false) return "restarted";
  if (remembered && !late) return "damaged";
  if (alarm !== "stalled") return remembered ? "late" : "gone";
  connection.allowSlowness();
  return "gone";
}

async function judgeRefusal(connection: Connection, error: unknown): Promise<Mishap> {
  const doubtful = !connection.checked && connection.identified && isRefusal(error, TO_STRAY_BYTES);
  if (!doubtful) return "refused";
  const { midway } = connection.lastRun;
  if (midway) await connection.settle();
  // The stray bytes may swallow the first question.
  const remembered = (await isRemembered(connection)) ?? (await isRemembered(connection));
  if (remembered === false) return "restarted";
  if (remembered) return "refused";
  connection.distrust();
  return midway ? "gone" : "refused";
}
