import { Fault, obexError } from "../../io/error";
import { InputStream } from "../../io/InputStream";
import { Op, Size } from "../../protocol/codes";
import { Crc32 } from "../../protocol/crc32";
import { Operation } from "../../session/Operation";
import { ClientHost, Hooks, Layer, Verdict } from "../../session/Part";
import { Fingerprinting, fingerprinting } from "./fingerprint";
import { Checked } from "./seal";

/** Names a PUT's content so that the server can go on with it, offers a GET's first part, and hears of long work. */
export function resumeClient(
  host: ClientHost,
  crc: Crc32,
  onWork?: (bytes: number) => void,
): Hooks {
  const { link } = host;
  let operation: Operation | undefined;
  let naming: Fingerprinting | undefined;
  /** How much of a GET the server has been told that we have. */
  let offered = 0;

  function begin({ opcode, request, source }: Operation): void {
    let stream: InputStream | undefined;
    if (link.checked && opcode === Op.ActionFinal) host.addHeader(Checked.Extent, 0);
    offered = link.checked && opcode === Op.GetFinal && request.have ? request.have.available() : 0;
    if (offered) stream = request.have;
    else if (link.checked && source && source.length! > link.peerLimit) {
      if (source.stream.markSupported()) (stream = source.stream).mark(source.length);
    }
    naming = stream && fingerprinting(stream, offered || source!.length!, crc);
  }

  function offer(value: number): void {
    if (host.outgoing) host.outgoing.stream.reset();
    if (value < 0) return void (offered = 0);
    if (offered) host.addHeader(Checked.Extent, offered);
    else host.addHeader(Checked.Label, value);
    host.addHeader(Checked.Fingerprint, value);
  }

  return {
    layer: Layer.Objects,

    beforeRequest() {
      if (operation !== host.current) begin((operation = host.current!));
      if (!naming) return Verdict.Pass;
      const value = naming.advance();
      if (value === undefined) return Verdict.NextTurn;
      naming = undefined;
      offer(value);
      return Verdict.Pass;
    },

    onArrival() {
      const most = operation && operation.opcode === Op.ActionFinal ? Infinity : offered;
      if (onWork && most && link.packet[Size.Prefix] === Checked.Extent)
        onWork(Math.min(link.header(Checked.Extent, Size.Prefix) as number, most));
      return Verdict.Pass;
    },

    beforeBody() {
      const body = host.outgoing!;
      const offset = link.checked && (host.reply.wire[Checked.Offset] as number);
      if (!offset) return Verdict.Pass;
      if (offset > body.length! || body.stream.skip(offset) !== offset) {
        throw obexError(Fault.Protocol, "Cannot go on from where the peer asks");
      }
      body.goOnFrom(offset);
      return Verdict.Pass;
    },

    onObject(object) {
      if (offered && object.headers.wire[Checked.Offset] === offered) object.resumeAt = offered;
      return undefined;
    },
  };
}
