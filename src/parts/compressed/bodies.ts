import { Size } from "../../protocol/codes";
import { PacketWriter } from "../../protocol/PacketWriter";
import { Fill } from "../../session/OutgoingBody";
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
  let packer: Packer | undefined;
  /** Otherwise the session is waiting for the source, and must be the one to read it. */
  let awaitsPeer = false;

  function workAhead(): void {
    if (awaitsPeer && packer && packer.body === host.outgoing) packer.workAhead();
  }

  return {
    // Outside a password, which sends CONNECT again from its own layer on.
    layer: Layer.Line,

    beforeBody() {
      const limit = peerLimit();
      if (limit) stage.limitTo(Size.Prefix + limit, 0);
      packer = limit ? new Packer(host.outgoing!, stage, codec) : undefined;
      return Verdict.Pass;
    },

    onObject() {
      unpacker.reset();
      return undefined;
    },

    filter: {
      /** @hot */
      fill(writer, overdue) {
        if (!packer) return host.outgoing!.fill(writer, overdue);
        const fill = packer.fill(writer, overdue);
        awaitsPeer = fill === Fill.More;
        if (awaitsPeer) host.link.transport.after(0, workAhead);
        if (fill === Fill.Last) packer = undefined;
        return fill;
      },

      /** @hot */
      take(packet, start, end) {
        const piece = host.link.header(Compressed.Piece, Size.Prefix);
        return unpacker.take(host.incoming!, piece, packet, start, end);
      },
    },
  };
}
