// What the controller is told after each reset.

import { Command, Room, Uuid } from "../codes";
import { Answered, Controller } from "./Controller";
import { Bytes, join, little, readLittle } from "../fields";

export interface Identity {
  nameBytes: Bytes;
  classBytes: Bytes;
  policyBits: number;
  simplePairing: boolean;
}

const enum FieldSize {
  Name = 248,
  InquiryResponse = 241,
}

/** Calls back with the size and the number of the controller's ACL buffers. */
export function setUp(
  controller: Controller,
  { nameBytes: name, classBytes, policyBits, simplePairing }: Identity,
  done: (size: number, count: number) => void,
): void {
  const required: Answered = (status) => {
    if (status) controller.giveUp("cannot do Bluetooth Classic");
  };
  // Bit n - 1 for each event n in HciEvent. Those of Simple Pairing are off by default.
  controller.order(Command.SetEventMask, [0xff, 0xe0, 0xe4, 0x02, 0x02, 0x40, 0x27, 0], required);
  controller.order(Command.WriteClass, classBytes, required);
  controller.order(Command.WriteName, name, required, FieldSize.Name);
  // An older controller may refuse these four, and works without them.
  controller.order(Command.WriteDefaultLinkPolicy, [policyBits, 0]);
  controller.order(Command.HostBufferSize, join(little(Room.Ring - Room.AclHeader), 0, 1, 0, 0, 0));
  if (simplePairing) controller.order(Command.WriteSimplePairing, [1]);
  controller.order(
    Command.WriteInquiryResponse,
    // No error correction; the list of services; the name.
    join(0, 3, 0x03, little(Uuid.ObjectPush), name.length + 1, 0x09, name),
    undefined,
    FieldSize.InquiryResponse,
  );
  controller.order(Command.ReadBufferSize, [], (status, event) => {
    const size = readLittle(event, 7);
    const count = readLittle(event, 10);
    if (status || !size || !count) required(1, event);
    else done(size, count);
  });
}

/** A controller that restarts says nothing, but it forgets its class. */
export function checkStillSetUp(controller: Controller, { classBytes }: Identity): void {
  controller.order(Command.ReadClass, [], (status, event) => {
    if (!status && classBytes.some((byte, at) => byte !== event[7 + at]))
      controller.giveUp("has restarted");
  });
}
