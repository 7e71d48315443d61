import { Done, Fault, ObexError } from "../io/error";
import { ClientSession } from "../session/ClientSession";
import { ObexTransport } from "../session/ObexTransport";
import { leavePort } from "../session/port";

/** Ends a one-call client's visit: disconnects if that can be done, and frees the port for its server. */
export function leave(
  client: ClientSession | false,
  transport: ObexTransport,
  error: ObexError | undefined,
  done: Done,
): void {
  const lost = !!error && error.code <= Fault.Protocol && error.code !== Fault.Aborted;
  function finish(): void {
    leavePort(transport);
    done(error);
  }
  // The objects' fate is settled, whatever the peer makes of DISCONNECT.
  if (client && !lost) client.disconnect(finish);
  else finish();
}
