// Asks a peer on which RFCOMM channel its inbox listens.

import { ObexError, obexError } from "../io/error";
import { Code } from "../protocol/codes";
import { AclStream } from "./AclStream";
import { Uuid } from "./codes";
import { big, Bytes, bytesAt, expectOfPeer, join } from "./fields";
import { Channel, ChannelUser } from "./L2cap";
import { Kind, Pdu, SdpReader, Tag } from "./SdpReader";

const PROTOCOLS = 0x0004;
/** One record's protocols take some 25 bytes. */
const MOST_BYTES = 256;
const MOST_STATE = 16;
const LAST_CHANNEL = 30;

/** Looks through nested sequences for one that holds RFCOMM's UUID and a number. */
function findChannel(list: SdpReader, depth: number): number {
  let found = 0;
  while (!found && list.unread()) {
    const item = list.element();
    if (item.elementKind !== Kind.Sequence || !item.unread()) continue;
    if (depth) found = findChannel(item, depth - 1);
    else if (item.uuid() === Uuid.Rfcomm) {
      const number = item.element(Kind.Uint);
      found = number.uint(number.unread());
    }
  }
  return found;
}

/** The user of a channel that is being opened. A failure is thrown, and so ends the link. */
export function askForInbox(
  acl: AclStream,
  channel: Channel,
  done: (inbox: number) => void,
  onShut: (error: ObexError) => void,
): ChannelUser {
  let gathered: Bytes = [];
  let transaction = 0;

  function ask(state: Bytes): void {
    const parameters = join(
      Tag.Sequence,
      3,
      Tag.Uuid16,
      big(Uuid.ObjectPush),
      big(MOST_BYTES),
      [Tag.Sequence, 3, Tag.Uint16],
      big(PROTOCOLS),
      state.length,
      state,
    );
    const header = join(Pdu.SearchAttributes, big(++transaction), big(parameters.length));
    acl.post(channel.remoteId, join(header, parameters));
  }

  function onPayload(bytes: Uint8Array, start: number, end: number): void {
    const reply = new SdpReader(bytes, start, end);
    const expected = reply.uint(1) === Pdu.SearchAttributesReply && reply.uint(2) === transaction;
    expectOfPeer(expected && reply.uint(2) === reply.unread(), "SDP reply");
    const size = reply.uint(2);
    expectOfPeer(gathered.length + size <= MOST_BYTES && transaction <= MOST_BYTES, "SDP reply");
    gathered = join(gathered, bytesAt(bytes, reply.pass(size), size));
    const stateSize = reply.uint(1);
    expectOfPeer(stateSize <= MOST_STATE, "SDP reply");
    if (stateSize) return ask(bytesAt(bytes, reply.pass(stateSize), stateSize));
    // All records, one record, its protocols, one protocol.
    const inbox = findChannel(new SdpReader(new Uint8Array(gathered), 0, gathered.length), 3);
    if (!inbox || inbox > LAST_CHANNEL) {
      throw obexError(Code.NotFound, "The peer has no inbox: it offers no Object Push over RFCOMM");
    }
    done(inbox);
  }

  return { onOpened: () => ask([]), onPayload, onShut };
}
