import { Fault, obexError } from "../../io/error";
import { InputStream } from "../../io/InputStream";
import { Op } from "../../protocol/codes";
import { Crc32 } from "../../protocol/crc32";
import { Operation } from "../../session/Operation";
import { OutgoingBody } from "../../session/OutgoingBody";
import { ClientHost, Hooks, Layer } from "../../session/Part";
import { Client } from "../../session/states";
import { Fingerprinting, fingerprinting } from "./fingerprint";
import { Checked } from "./seal";

/** Names a PUT's content so that the server can go on with it, and offers a GET's first part. */
export function resumeClient(host: ClientHost, crc: Crc32): Hooks {
  let operation: Operation | undefined;
  let naming: Fingerprinting | undefined;
  /** How much of a GET the server has been told that we have. */
  let offered = 0;

  function begin({ opcode, request, source }: Operation): void {
    let stream: InputStream | undefined;
    offered = opcode === Op.GetFinal && request.have ? request.have.available() : 0;
    if (offered) stream = request.have;
    else if (source && source.length! > host.link.peerLimit && source.stream.markSupported()) {
      stream = source.stream;
      stream.mark(source.length);
    }
    naming = stream && fingerprinting(stream, offered || source!.length!, crc);
  }

  function offer(value: number): void {
    if (host.outgoing) host.outgoing.stream.reset();
    if (value < 0) offered = 0;
    if (offered) host.addHeader(Checked.Offset, offered);
    if (value >= 0) host.addHeader(Checked.Fingerprint, value);
  }

  function skipStored(body: OutgoingBody): void {
    const offset = host.reply.wire[Checked.Offset] as number;
    if (!offset) return;
    if (offset > body.length! || body.stream.skip(offset) !== offset) {
      throw obexError(Fault.Protocol, "Cannot go on from where the peer asks");
    }
    body.goOnFrom(offset);
  }

  return {
    layer: Layer.Objects,

    delays() {
      if (!host.link.checked) return false;
      if (host.state !== Client.Opening) skipStored(host.outgoing!);
      else if (operation !== host.current) begin((operation = host.current!));
      if (!naming) return false;
      const value = naming();
      if (value === undefined) return true;
      naming = undefined;
      offer(value);
      return false;
    },

    onObject(object) {
      const resumed = operation === host.current && offered;
      if (resumed && object.headers.wire[Checked.Offset] === offered) object.resumeAt = offered;
      return undefined;
    },
  };
}
