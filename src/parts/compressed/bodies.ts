import { Size } from "../../protocol/codes";
import { Hooks, Host, Layer, Verdict } from "../../session/Part";
import { Packer } from "./Packer";
import { Unpacker } from "./Unpacker";
import { BLOCK, Codec, Compressed } from "./wire";

/**
 * The hooks that both roles share.
 * @param peerLimit what the peer of the current operation has stated, if it has
 */
export function bodyHooks(host: Host, codec: Codec, peerLimit: () => number | undefined): Hooks {
  // A session has one body at a time.
  const buffer = new Uint8Array(Size.Prefix + BLOCK);
  const packer = new Packer(codec, buffer);
  const unpacker = new Unpacker(codec, buffer);
  let limit: number | undefined;

  return {
    // Outside a password, which sends CONNECT again from its own layer on.
    layer: Layer.Line,

    beforeBody() {
      limit = peerLimit();
      packer.reset();
      return Verdict.Pass;
    },

    onObject() {
      unpacker.reset();
      return undefined;
    },

    filter: {
      fill(writer, overdue) {
        const body = host.outgoing!;
        return limit ? packer.fill(body, limit, writer, overdue) : body.fill(writer, overdue);
      },
      take(packet, start, end) {
        const piece = host.link.header(Compressed.Piece, Size.Prefix);
        return unpacker.take(host.incoming!, piece, packet, start, end);
      },
    },
  };
}
