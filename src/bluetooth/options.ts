import { demand, ObexError } from "../io/error";
import { toUtf8 } from "../protocol/text";
import { Bytes, bytesOfText } from "./fields";
import { KeyFile } from "./linkKeys";

export interface BluetoothOptions {
  /** What phones list the board as: up to 64 bytes of UTF-8. "tiny-obex" by default. */
  name?: string;
  /** Up to 16 bytes. With it, peers pair by this PIN; without it, pairing just works. */
  pin?: string;
  /** Where link keys are kept. Without it, they last until the program ends. */
  keys?: KeyFile;
  /** By default, anyone may pair while the board is discoverable, and so may a device that it calls. */
  mayPair?(address: string): boolean;
  /** Hears of trouble with the controller, a peer's bad packets, refused pairings and lost keys. */
  onError?(error: ObexError): void;
}

export function textOption(text: string, what: string, most: number): Bytes {
  const bytes = typeof text === "string" ? bytesOfText(toUtf8(text)) : [];
  demand(bytes.length && bytes.length <= most, what + " is text of 1 to " + most + " bytes");
  return bytes;
}
