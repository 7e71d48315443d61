// The SDP server. It keeps no state.

import { big, Bytes, join } from "../fields";
import { Kind, Pdu, SdpReader } from "./SdpReader";
import { handleOf, hasUuid, recordOf, sequence, Service } from "./record";

const enum Refusal {
  Handle = 2,
  Syntax,
  Size,
  Continuation,
}

/** The header, the byte count, and our continuation state, which is two bytes of offset. */
const REPLY_OVERHEAD = 5 + 2 + 3;

/** The services that have every UUID of the request's pattern. */
function matching(request: SdpReader, services: Service[]): Service[] {
  const pattern = request.element(Kind.Sequence);
  do {
    const uuid = pattern.uuid();
    services = services.filter((service) => hasUuid(service, uuid));
  } while (pattern.unread());
  return services;
}

function withHandle(request: SdpReader, services: Service[]): Service[] {
  const handle = String(join(big(request.uint(2)), big(request.uint(2))));
  return services.filter((service) => String(handleOf(service)) === handle);
}

function requestedAttributes(request: SdpReader): (id: number) => boolean {
  const list = request.element(Kind.Sequence);
  const ranges: number[] = [];
  do {
    const item = list.element(Kind.Uint);
    const from = item.uint(2);
    ranges.push(from, item.unread() ? item.uint(2) : from);
  } while (list.unread());
  return (id) => ranges.some((from, at) => !(at & 1) && from <= id && id <= ranges[at + 1]);
}

function flat(lists: Bytes[]): Bytes {
  return lists.reduce((all, list) => all.concat(list), []);
}

/** The parameters of the reply, or the reason for a refusal. */
function serve(pdu: number, request: SdpReader, mtu: number, services: Service[]): Bytes | Refusal {
  if (request.uint(2) !== request.unread()) return Refusal.Size;
  if (pdu !== Pdu.Search && pdu !== Pdu.Attributes && pdu !== Pdu.SearchAttributes) {
    return Refusal.Syntax;
  }
  const found = (pdu === Pdu.Attributes ? withHandle : matching)(request, services);
  const most = request.uint(2);
  if (!most) return Refusal.Syntax;
  if (pdu === Pdu.Search) {
    if (request.uint(1)) return Refusal.Continuation;
    const handles = found.slice(0, most).map(handleOf);
    // The number of records in all and in this reply, each one's handle, and no continuation.
    return join(0, handles.length, 0, handles.length, flat(handles), 0);
  }
  const wanted = requestedAttributes(request);
  let whole = flat(found.map((service) => recordOf(service, wanted)));
  if (pdu === Pdu.SearchAttributes) whole = sequence(whole);
  else if (!found.length) return Refusal.Handle;
  const stateSize = request.uint(1);
  const start = request.uint(stateSize);
  if (stateSize > 2 || start >= whole.length) return Refusal.Continuation;
  const end = Math.min(start + Math.min(most, mtu - REPLY_OVERHEAD), whole.length);
  const state = end < whole.length ? join(2, big(end)) : 0;
  return join(big(end - start), whole.slice(start, end), state);
}

export function answerSdp(request: SdpReader, mtu: number, services: Service[]): Bytes {
  let pdu = 0;
  let transaction = 0;
  let outcome: Bytes | Refusal;
  try {
    pdu = request.uint(1);
    transaction = request.uint(2);
    outcome = serve(pdu, request, mtu, services);
  } catch (_malformed) {
    outcome = Refusal.Syntax;
  }
  const parameters = typeof outcome === "number" ? big(outcome) : outcome;
  const code = typeof outcome === "number" ? Pdu.Error : pdu + 1;
  return join(code, big(transaction), big(parameters.length), parameters);
}
