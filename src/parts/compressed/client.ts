import { Op } from "../../protocol/codes";
import { WireValues } from "../../protocol/HeaderSet";
import { ClientSession } from "../../session/ClientSession";
import { Part } from "../../session/ObexService";
import { ClientHost, Hooks, Verdict } from "../../session/Part";
import { bodyHooks } from "./bodies";
import { BLOCK, Codec, Compressed } from "./wire";

function clientHooks(host: ClientHost, codec: Codec): Hooks {
  const { writer } = host.link;
  /** The headers of the reply to this connection's CONNECT. */
  let granted: WireValues = {};
  const hooks = bodyHooks(host, codec, () => granted[Compressed.Limit] as number);
  hooks.spare = () => (host.current!.opcode === Op.Connect ? Compressed.LimitSize : 0);
  hooks.onDeparture = () => {
    if (writer.output[0] === Op.Disconnect) granted = {};
    if (writer.output[0] !== Op.Connect) return Verdict.Pass;
    granted = host.reply.wire;
    writer.putNumber(Compressed.Limit, BLOCK);
    return Verdict.Pass;
  };
  return hooks;
}

/** Offers compression at each CONNECT. */
export function compressedClientWith(codec: Codec): Part<ClientSession> {
  return (session) => session.plug((host) => clientHooks(host, codec));
}
