import { Size } from "../../protocol/codes";
import { PacketWriter } from "../../protocol/PacketWriter";
import { Hooks, Host, Layer, Verdict } from "../../session/Part";
import { Packer } from "./Packer";
import { Unpacker } from "./Unpacker";
import { BLOCK, Codec, Compressed } from "./wire";

/**
 * The hooks that both roles share.
 * @param peerLimit what the peer of the current operation has stated, if it has
 */
export function bodyHooks(host: Host, codec: Codec, peerLimit: () => number | undefined): Hooks {
  // A session has one body at a time, so both directions use this array.
  const stage = new PacketWriter(new Uint8Array(Size.Prefix + BLOCK), 0);
  const unpacker = new Unpacker(codec, stage.output);
  const packer = new Packer(host, stage, codec);

  return {
    // Outside a password, which sends CONNECT again from its own layer on.
    layer: Layer.Line,

    beforeBody() {
      packer.begin(peerLimit());
      return Verdict.Pass;
    },

    onObject() {
      unpacker.reset();
      return undefined;
    },

    filter: {
      fill: packer.fill.bind(packer),

      /** @hot */
      take(packet, start, end) {
        const piece = host.link.header(Compressed.Piece, Size.Prefix);
        return unpacker.take(host.incoming!, piece, packet, start, end);
      },
    },
  };
}
