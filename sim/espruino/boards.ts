/** What sets one Espruino board apart, as far as its console, its UART and its queue go. */
export interface Traits {
  /** Where the console goes when neither USB nor Bluetooth is connected. */
  fallback: "Serial1" | "Bluetooth";
  /** An nRF52, whose UART has no default pins. */
  nordic?: boolean;
  /** An nRF52 that is built with Nordic's SDK 15, not 12. */
  newerSdk?: boolean;
  /** The bytes of its receive queue, if not 1,024. */
  receiveQueue?: number;
  /** Its UARTs hand over many bytes at once. */
  bulkUart?: boolean;
  /** It has `require("crypto").SHA256`. */
  sha256?: boolean;
  /** Storage lies on a chip of its own. */
  spiFlash?: boolean;
  usb?: boolean;
  bluetooth?: boolean;
  /** A global that only this kind of board has. */
  global?: string;
}

const NRF52 = { fallback: "Serial1", nordic: true, bluetooth: true } as const;
const NRF52840 = { ...NRF52, fallback: "Bluetooth", newerSdk: true, receiveQueue: 2048 } as const;

/** By `process.env.BOARD`. */
export const TRAITS = {
  PUCKJS: { ...NRF52, sha256: true },
  MDBT42Q: { ...NRF52, sha256: true },
  PIXLJS: NRF52,
  MICROBIT2: { ...NRF52, newerSdk: true },
  JOLTJS: { ...NRF52840, usb: true },
  BANGLEJS2: { ...NRF52840, global: "Bangle", sha256: true, spiFlash: true },
  PICO_R1_3: { fallback: "Serial1", usb: true },
  ESP32: {
    fallback: "Serial1",
    bluetooth: true,
    global: "ESP32",
    bulkUart: true,
    receiveQueue: 4096,
  },
  ESP8266_4MB: { fallback: "Serial1", global: "ESP8266" },
} satisfies Record<string, Traits>;

/** Pins stand for their names here. */
export function pinsOf({ nordic }: Traits): Record<string, string> {
  const names = [...(nordic ? "D" : "ABCD")].flatMap((port) =>
    Array.from({ length: port === "D" ? 32 : 16 }, (_, index) => port + index),
  );
  return Object.fromEntries(names.map((name) => [name, name]));
}

export type BoardId = keyof typeof TRAITS;
