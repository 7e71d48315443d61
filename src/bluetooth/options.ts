import { isCount } from "../io/bytes";
import { demand, ObexError } from "../io/error";
import { toUtf8 } from "../protocol/text";
import { Bytes, bytesOfText } from "./fields";
import { KeyFile } from "./hci/linkKeys";

export interface BluetoothOptions {
  /** What phones list the board as: up to 64 bytes of UTF-8. "tiny-obex" by default. */
  name?: string;
  /** Up to 16 bytes. With it, peers pair by this PIN; without it, pairing just works. */
  pin?: string;
  /**
   * The Class of Device: "computer" by default, "hands-free", which iPhones want, or its 24 bits.
   * Both names have the Object Transfer bit, which Android's Share list looks for.
   */
  deviceClass?: "computer" | "hands-free" | number;
  /** What a peer may do with the link: 1 switch roles, 2 hold, 4 sniff. 5 by default. */
  linkPolicy?: number;
  /** Where link keys are kept. Without it, they last until the program ends. */
  keys?: KeyFile;
  /** By default, anyone may pair while the board is discoverable, and so may a device that it calls. */
  mayPair?(address: string): boolean;
  /** Hears of trouble with the controller, a peer's bad packets, refused pairings and lost keys. */
  onError?(error: ObexError): void;
}

const enum Usual {
  Computer = 0x100100,
  HandsFree = 0x100408,
  LinkPolicy = 5,
}

export function classOption({ deviceClass }: BluetoothOptions): Bytes {
  let value: number = Usual.Computer;
  if (deviceClass !== undefined && deviceClass !== "computer") {
    value = deviceClass === "hands-free" ? Usual.HandsFree : deviceClass;
    demand(
      isCount(value) && value && value <= 0xffffff,
      'A device class is "computer", "hands-free" or a number of 24 bits',
    );
  }
  return [value & 0xff, (value >> 8) & 0xff, value >> 16];
}

export function policyOption({ linkPolicy }: BluetoothOptions): number {
  if (linkPolicy === undefined) return Usual.LinkPolicy;
  demand(isCount(linkPolicy) && linkPolicy <= 7, "A link policy is a number from 0 to 7");
  return linkPolicy;
}

export function textOption(text: string, what: string, most: number): Bytes {
  const bytes = typeof text === "string" ? bytesOfText(toUtf8(text)) : [];
  demand(bytes.length && bytes.length <= most, what + " is text of 1 to " + most + " bytes");
  return bytes;
}
