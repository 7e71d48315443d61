import { isCount } from "../io/bytes";
import { demand, Fault, obexError } from "../io/error";
import { toUtf8 } from "../protocol/text";
import { BluetoothHost } from "./BluetoothHost";
import { CallTransport } from "./Call";
import { Inbox, Room } from "./codes";
import { DataChannel, Port } from "./rfcomm/DataChannel";
import { join } from "./fields";
import { textOption } from "./options";
import { Service } from "./sdp/record";

export interface OfferOptions {
  /** A 16-bit service class. */
  service: number;
  name: string;
  /** The profile's class, if it is another than the service's. */
  profile?: number;
  /** 0x0100, which is 1.0, by default. */
  version?: number;
  /** More attributes by their ids, from 0x0200 up: each is the bytes of an SDP data element. */
  attributes?: Record<number, number[]>;
}

/** With the inbox's, their handles fit the shortest SDP reply. */
const MOST_SERVICES = 7;
const FIRST_OWN_ATTRIBUTE = 0x0200;

function isShort(value: number): boolean {
  return isCount(value) && value <= 0xffff;
}

function serviceOf(options: OfferOptions, listensOn: number): Service {
  const { service, name, profile = service, version = 0x0100, attributes = {} } = options;
  const ids = Object.keys(attributes).map((id) => +id);
  textOption(name, "A name", 64);
  demand([service, profile, version].every(isShort), "A class or a version has 16 bits");
  demand(
    ids.every((id) => isShort(id) && id >= FIRST_OWN_ATTRIBUTE),
    "An attribute's id is from 0x0200 to 0xFFFF",
  );
  return {
    serviceClass: service,
    profileClass: profile,
    profileVersion: version,
    title: toUtf8(name),
    listensOn,
    extras: ids.sort((a, b) => a - b).map((id) => join(id, attributes[id])),
  };
}

/**
 * Adds an OBEX service beside the inbox, with an SDP record and an RFCOMM channel of its own.
 * Returns the transport for its server. Closing that withdraws the service, and leaves the host on.
 */
export function offer(host: BluetoothHost, options: OfferOptions): CallTransport {
  const { stack } = host;
  const taken = stack.services.map(({ listensOn }) => listensOn);
  let number = Inbox.Channel + 1;
  while (taken.indexOf(number) >= 0) number++;
  demand(number <= Inbox.Channel + MOST_SERVICES, "A host offers at most seven more services");
  const service = serviceOf(options, number);
  const port: Port = { onBytes() {}, onHungUp() {} };
  let data: DataChannel | undefined = stack.publish(service, port);
  return {
    maxTransmitPacketSize: Room.Outbox,
    after: (milliseconds, callback) => host.after(milliseconds, callback),
    listen(onData, onClose) {
      port.onBytes = onData;
      port.onHungUp = onClose;
    },
    write: (bytes, length) => data && stack.sendObex(data, bytes, length),
    whenWritable: (callback) => data && stack.afterFlush(data, callback),
    close() {
      const open = data;
      data = undefined;
      if (!open) return;
      stack.withdraw(service);
      stack.rfcomm.removePort(open, obexError(Fault.Aborted, "Closed"));
    },
  };
}
