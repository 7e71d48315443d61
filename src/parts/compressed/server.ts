import { Code, Header, Op, Size } from "../../protocol/codes";
import { Part } from "../../session/ObexService";
import { Hooks, ServerHost, Verdict } from "../../session/Part";
import { ServerSession } from "../../session/ServerSession";
import { bodyHooks } from "./bodies";
import { BLOCK, Codec, Compressed } from "./wire";

function serverHooks(host: ServerHost, codec: Codec): Hooks {
  const { link } = host;
  let limit: number | undefined;
  // A UART does not say that its client has gone. A request without the id is another's.
  const hooks = bodyHooks(host, codec, () =>
    host.request!.headers.wire[Header.ConnectionId] ? limit : 0,
  );
  hooks.onDeparture = () => {
    if (!link.held || link.packet[0] !== Op.Connect) return Verdict.Pass;
    const granted = link.writer.output[0] === Code.Success;
    limit = granted ? (link.header(Compressed.Limit, Size.ConnectPrefix) as number) : 0;
    if (limit) link.writer.putNumber(Compressed.Limit, BLOCK);
    return Verdict.Pass;
  };
  return hooks;
}

/** Compresses for clients that offer it in CONNECT. */
export function compressedServerWith(codec: Codec): Part<ServerSession> {
  return (session) => session.plug((host) => serverHooks(host, codec));
}
