// What the controller is told after each reset.

import { Command, Room, Uuid } from "./codes";
import { Answered, Controller } from "./Controller";
import { Bytes, join, little, readLittle } from "./fields";

/** The Object Transfer service, which Android looks for, on an uncategorised computer. */
const enum DeviceClass {
  Minor = 0x00,
  Major = 0x01,
  Services = 0x10,
}

const enum FieldSize {
  Name = 248,
  InquiryResponse = 241,
}

/** Calls back with the size and the number of the controller's ACL buffers. */
export function setUp(
  controller: Controller,
  name: Bytes,
  simplePairing: boolean,
  done: (size: number, count: number) => void,
): void {
  const required: Answered = (status) => {
    if (status) controller.giveUp("cannot do Bluetooth Classic");
  };
  // Bit n - 1 for each event n in HciEvent. Those of Simple Pairing are off by default.
  controller.order(Command.SetEventMask, [0xbc, 0xe0, 0xe4, 0x02, 0, 0, 0x27, 0], required);
  controller.order(
    Command.WriteClass,
    [DeviceClass.Minor, DeviceClass.Major, DeviceClass.Services],
    required,
  );
  controller.order(Command.WriteName, name, required, FieldSize.Name);
  // An older controller may refuse these three, and works without them.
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
export function checkStillSetUp(controller: Controller): void {
  controller.order(Command.ReadClass, [], (status, event) => {
    if (!status && event[9] !== DeviceClass.Services) controller.giveUp("has restarted");
  });
}
