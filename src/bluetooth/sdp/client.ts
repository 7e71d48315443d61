// Asks a peer on which RFCOMM channels it has a service.

import { demand, ObexError } from "../../io/error";
import { isCount } from "../../io/bytes";
import { AclStream } from "../hci/AclStream";
import { Uuid } from "../codes";
import { big, Bytes, bytesAt, bytesOfHex, expectOfPeer, join } from "../fields";
import { Channel, ChannelUser } from "../l2cap/L2cap";
import { Kind, Pdu, SdpReader, Tag } from "./SdpReader";

/** One of a peer's records. */
export interface ServiceRecord {
  channel: number;
  /** Those that were asked for and are numbers, by their ids. */
  attributes: Record<number, number | undefined>;
}

const PROTOCOLS = 0x0004;
/** Of all records together. One's protocols take some 25 bytes. */
const MOST_BYTES = 1024;
const MOST_ATTRIBUTES = 4;
const MOST_STATE = 16;
const LAST_CHANNEL = 30;

function uuidElement(uuid: number | string): Bytes {
  if (isCount(uuid) && uuid <= 0xffff) return join(Tag.Uuid16, big(uuid));
  // Espruino's regular expressions cannot count.
  const shape = typeof uuid === "string" && uuid.replace(/[0-9a-fA-F]/g, "0");
  demand(
    shape === "00000000-0000-0000-0000-000000000000",
    "A service is a 16-bit number, or a whole UUID as text",
  );
  const digits = (uuid as string).split("-").join("");
  const pairs: string[] = [];
  for (let at = 0; at < digits.length; at += 2) pairs.push(digits.substr(at, 2));
  return join(Tag.Uuid128, bytesOfHex(pairs));
}

/** The parameters of a search, but for its continuation state. Throws for a bad argument. */
export function searchFor(service: number | string, attributes: number[]): Bytes {
  demand(
    attributes.length <= MOST_ATTRIBUTES && attributes.every((id) => isCount(id) && id <= 0xffff),
    "Ask for at most four attributes, each by its 16-bit id",
  );
  const pattern = uuidElement(service);
  let ids: Bytes = [];
  // A server may refuse a list that is out of order.
  join(PROTOCOLS, attributes)
    .sort((a, b) => a - b)
    .forEach((id, at, all) => {
      if (!at || id !== all[at - 1]) ids = join(ids, Tag.Uint16, big(id));
    });
  const most = big(MOST_BYTES);
  return join(Tag.Sequence, pattern.length, pattern, most, Tag.Sequence, ids.length, ids);
}

/** The number that stands beside RFCOMM's UUID in a list of protocols, or 0. */
function channelIn(protocols: SdpReader): number {
  while (protocols.unread()) {
    const protocol = protocols.element();
    if (protocol.elementKind !== Kind.Sequence || !protocol.unread()) continue;
    if (protocol.uuid() !== Uuid.Rfcomm) continue;
    const number = protocol.element(Kind.Uint);
    return number.uint(number.unread());
  }
  return 0;
}

/** Leaves out those that cannot be reached over RFCOMM. */
function recordsIn(bytes: Bytes): ServiceRecord[] {
  const all = new SdpReader(new Uint8Array(bytes), 0, bytes.length).element(Kind.Sequence);
  const records: ServiceRecord[] = [];
  while (all.unread()) {
    const record: ServiceRecord = { channel: 0, attributes: {} };
    for (const list = all.element(Kind.Sequence); list.unread();) {
      const id = list.element(Kind.Uint).uint(2);
      const value = list.element();
      if (value.elementKind === Kind.Uint) record.attributes[id] = value.uint(value.unread());
      if (id === PROTOCOLS && value.elementKind === Kind.Sequence)
        record.channel = channelIn(value);
    }
    if (record.channel && record.channel <= LAST_CHANNEL) records.push(record);
  }
  return records;
}

/** The user of a channel that is being opened. A bad reply is thrown, and so ends the link. */
export function askForRecords(
  acl: AclStream,
  channel: Channel,
  search: Bytes,
  done: (records: ServiceRecord[]) => void,
  onShut: (error: ObexError) => void,
): ChannelUser {
  let gathered: Bytes = [];
  let transaction = 0;

  function ask(state: Bytes): void {
    const parameters = join(search, state.length, state);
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
    if (stateSize) ask(bytesAt(bytes, reply.pass(stateSize), stateSize));
    else done(recordsIn(gathered));
  }

  return { onOpened: () => ask([]), onPayload, onShut };
}
