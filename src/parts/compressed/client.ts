import { Op } from "../../protocol/codes";
import { WireValues } from "../../protocol/HeaderSet";
import { ClientSession } from "../../session/ClientSession";
import { Part } from "../../session/ObexService";
import { ClientHost, Hooks, Layer, Verdict } from "../../session/Part";
import { bodyHooks } from "./bodies";
import { BLOCK, Codec, Compressed } from "./wire";

/** Offers compression at each CONNECT. */
export function compressedClientWith(codec: Codec): Part<ClientSession> {
  return (session) => {
    /** The headers of the reply to this connection's CONNECT. */
    let granted: WireValues = {};

    function offer(host: ClientHost): Hooks {
      const { writer } = host.link;
      return {
        layer: Layer.Line,
        spare: () => (host.current!.opcode === Op.Connect ? Compressed.LimitSize : 0),
        onDeparture() {
          if (writer.output[0] === Op.Disconnect) granted = {};
          if (writer.output[0] !== Op.Connect) return Verdict.Pass;
          granted = host.reply.wire;
          writer.putNumber(Compressed.Limit, BLOCK);
          return Verdict.Pass;
        },
      };
    }

    session.plug(offer);
    session.plug((host) => bodyHooks(host, codec, () => granted[Compressed.Limit] as number));
  };
}
