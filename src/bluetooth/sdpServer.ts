// The SDP server. It has one record, the inbox's, and keeps no state.

import { Inbox, Uuid } from "./codes";
import { big, Bytes, bytesOfText, join } from "./fields";
import { Kind, Pdu, SdpReader, Tag } from "./SdpReader";

const enum Refusal {
  Handle = 2,
  Syntax,
  Size,
  Continuation,
}

const HANDLE = 0x10000;
/** The header, the byte count, and our continuation state, which is one byte of offset. */
const REPLY_OVERHEAD = 5 + 2 + 2;

function sequence(content: Bytes): Bytes {
  return join(Tag.Sequence, content.length, content);
}

function uuid(value: Uuid): Bytes {
  return join(Tag.Uuid16, big(value));
}

/** The record's attributes that `wanted` picks. It names no L2CAP PSM, so peers use RFCOMM. */
function record(wanted: (id: number) => boolean): Bytes {
  let list: Bytes = [];
  const add = (id: number, value: Bytes): void => {
    if (wanted(id)) list = join(list, Tag.Uint16, big(id), value);
  };
  const rfcomm = sequence(join(uuid(Uuid.Rfcomm), Tag.Uint8, Inbox.Channel));
  const name = bytesOfText("OBEX Object Push");
  // The handle.
  add(0x0000, [Tag.Uint32, 0, 1, 0, 0]);
  // Service classes, protocols, browse groups, profile and version.
  add(0x0001, sequence(uuid(Uuid.ObjectPush)));
  add(0x0004, sequence(join(sequence(uuid(Uuid.L2cap)), rfcomm, sequence(uuid(Uuid.Obex)))));
  add(0x0005, sequence(uuid(Uuid.PublicBrowse)));
  add(0x0009, sequence(sequence(join(uuid(Uuid.ObjectPush), Tag.Uint16, 1, 0))));
  add(0x0100, join(Tag.Text, name.length, name));
  // Formats: vCard 2.1, vCard 3.0, anything.
  add(0x0303, sequence([Tag.Uint8, 1, Tag.Uint8, 2, Tag.Uint8, 0xff]));
  return sequence(list);
}

/** Whether the record has every UUID of the request's pattern. */
function matches(request: SdpReader): boolean {
  const ours = [Uuid.ObjectPush, Uuid.L2cap, Uuid.Rfcomm, Uuid.Obex, Uuid.PublicBrowse];
  const pattern = request.element(Kind.Sequence);
  let all = true;
  do all = ours.indexOf(pattern.uuid()) >= 0 && all;
  while (pattern.unread());
  return all;
}

function requestedAttributes(request: SdpReader): Bytes {
  const list = request.element(Kind.Sequence);
  const ranges: number[] = [];
  do {
    const item = list.element(Kind.Uint);
    const from = item.uint(2);
    ranges.push(from, item.unread() ? item.uint(2) : from);
  } while (list.unread());
  return record((id) => ranges.some((from, at) => !(at & 1) && from <= id && id <= ranges[at + 1]));
}

/** The parameters of the reply, or the reason for a refusal. */
function serve(pdu: number, request: SdpReader, mtu: number, offered: boolean): Bytes | Refusal {
  if (request.uint(2) !== request.unread()) return Refusal.Size;
  if (pdu !== Pdu.Search && pdu !== Pdu.Attributes && pdu !== Pdu.SearchAttributes) {
    return Refusal.Syntax;
  }
  const found = (pdu === Pdu.Attributes ? request.uint(4) === HANDLE : matches(request)) && offered;
  const most = request.uint(2);
  if (!most) return Refusal.Syntax;
  if (pdu === Pdu.Search) {
    if (request.uint(1)) return Refusal.Continuation;
    // The number of records in all and in this reply, each one's handle, and no continuation.
    return found ? [0, 1, 0, 1, 0, 1, 0, 0, 0] : [0, 0, 0, 0, 0];
  }
  let whole = requestedAttributes(request);
  if (pdu === Pdu.SearchAttributes) whole = sequence(found ? whole : []);
  else if (!found) return Refusal.Handle;
  const stateSize = request.uint(1);
  const start = request.uint(stateSize);
  if (stateSize > 1 || start >= whole.length) return Refusal.Continuation;
  const end = Math.min(start + Math.min(most, mtu - REPLY_OVERHEAD), whole.length);
  return join(big(end - start), whole.slice(start, end), end < whole.length ? [1, end] : [0]);
}

/** @param offered whether the inbox is open */
export function answerSdp(request: SdpReader, mtu: number, offered: boolean): Bytes {
  let pdu = 0;
  let transaction = 0;
  let outcome: Bytes | Refusal;
  try {
    pdu = request.uint(1);
    transaction = request.uint(2);
    outcome = serve(pdu, request, mtu, offered);
  } catch (_malformed) {
    outcome = Refusal.Syntax;
  }
  const parameters = typeof outcome === "number" ? big(outcome) : outcome;
  const code = typeof outcome === "number" ? Pdu.Error : pdu + 1;
  return join(code, big(transaction), big(parameters.length), parameters);
}
