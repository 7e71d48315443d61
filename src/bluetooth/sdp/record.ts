// What the board tells others about one of its OBEX services.

import { Inbox, Uuid } from "../codes";
import { big, Bytes, bytesOfText, join } from "../fields";
import { Tag } from "./SdpReader";

export interface Service {
  serviceClass: number;
  profileClass: number;
  /** 0x0102 is 1.2. */
  profileVersion: number;
  /** A byte string. */
  title: string;
  listensOn: number;
  /** More attributes, in the order of their ids: each an id, and then a data element's bytes. */
  extras: Bytes[];
}

export function sequence(content: Bytes): Bytes {
  const size = content.length;
  return join(size > 0xff ? join(Tag.LongSequence, big(size)) : [Tag.Sequence, size], content);
}

function uuid(value: number): Bytes {
  return join(Tag.Uuid16, big(value));
}

/** From 0x10000, which is the inbox's. */
export function handleOf(service: Service): Bytes {
  return [0, 1, 0, service.listensOn - Inbox.Channel];
}

export function hasUuid(service: Service, value: number): boolean {
  const common = [Uuid.L2cap, Uuid.Rfcomm, Uuid.Obex, Uuid.PublicBrowse];
  return join(common, service.serviceClass, service.profileClass).indexOf(value) >= 0;
}

/** The attributes that `wanted` picks. The record names no L2CAP PSM, so peers use RFCOMM. */
export function recordOf(service: Service, wanted: (id: number) => boolean): Bytes {
  const rfcomm = sequence(join(uuid(Uuid.Rfcomm), Tag.Uint8, service.listensOn));
  const profile = join(uuid(service.profileClass), Tag.Uint16, big(service.profileVersion));
  let list: Bytes = [];
  [
    join(0x0000, Tag.Uint32, handleOf(service)),
    // Service classes, protocols, browse groups, profile and version, name.
    join(0x0001, sequence(uuid(service.serviceClass))),
    join(0x0004, sequence(join(sequence(uuid(Uuid.L2cap)), rfcomm, sequence(uuid(Uuid.Obex))))),
    join(0x0005, sequence(uuid(Uuid.PublicBrowse))),
    join(0x0009, sequence(sequence(profile))),
    join(0x0100, Tag.Text, service.title.length, bytesOfText(service.title)),
  ]
    .concat(service.extras)
    .forEach((item) => {
      if (wanted(item[0])) list = join(list, Tag.Uint16, big(item[0]), item.slice(1));
    });
  return sequence(list);
}

export function inboxRecord(): Service {
  return {
    serviceClass: Uuid.ObjectPush,
    profileClass: Uuid.ObjectPush,
    profileVersion: 0x0100,
    title: "OBEX Object Push",
    listensOn: Inbox.Channel,
    // Formats: vCard 2.1, vCard 3.0, anything.
    extras: [join(0x0303, sequence([Tag.Uint8, 1, Tag.Uint8, 2, Tag.Uint8, 0xff]))],
  };
}
