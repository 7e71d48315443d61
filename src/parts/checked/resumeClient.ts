import { Fault, obexError } from "../../io/error";
import { Op } from "../../protocol/codes";
import { Crc32 } from "../../protocol/crc32";
import { ClientSession, Progress } from "../../session/ClientSession";
import { Checked, fingerprint } from "./seal";

function addHeader(current: Progress, id: number, value: number): void {
  current.wire[id] = value;
  // Before Name and Length, on which the server opens the object; after the Connection ID.
  current.unsent.splice(1, 0, id);
}

/** Names a PUT's content so that the server can go on with it, and offers a GET's first part. */
export function resumeClient(client: ClientSession, crc: Crc32): void {
  const { link } = client;
  const sendBody = client.sendBody.bind(client);

  function offerPut(current: Progress): void {
    const { stream, length } = current.outgoing!;
    if (!(length! > link.peerLimit) || !stream.markSupported()) return;
    stream.mark(length);
    const value = fingerprint(stream, length!, crc);
    stream.reset();
    if (value >= 0) addHeader(current, Checked.Fingerprint, value);
  }

  function offerGet(current: Progress): void {
    const { request, openSink } = current;
    const size = request.have ? request.have.available() : 0;
    const value = size ? fingerprint(request.have!, size, crc) : -1;
    if (value < 0) return;
    addHeader(current, Checked.Offset, size);
    addHeader(current, Checked.Fingerprint, value);
    current.openSink = (object) => {
      if (object.headers.wire[Checked.Offset] === size) object.resumeAt = size;
      return openSink!(object);
    };
  }

  function skipStored(current: Progress): void {
    const outgoing = current.outgoing!;
    const offset = current.reply.wire[Checked.Offset] as number;
    if (!offset || outgoing.sent) return;
    if (offset > outgoing.length! || outgoing.stream.skip(offset) !== offset) {
      throw obexError(Fault.Protocol, "Cannot go on from where the peer asks");
    }
    outgoing.sent = offset;
  }

  client.sendBody = () => {
    const current = client.current!;
    if (link.lockStep) {
      if (current.outgoing) (current.started ? skipStored : offerPut)(current);
      else if (current.opcode === Op.GetFinal && !current.started) offerGet(current);
    }
    sendBody();
  };
}
