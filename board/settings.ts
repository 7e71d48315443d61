/** What a ready-made firmware reads from OBEX_SETTINGS. @visible */
export interface Settings {
  baud?: number;
  maxPacket?: number;
  /** "Serial2" on Espruino, a UART's number on Kaluma. */
  uart?: string | number;
  tx?: string | number;
  rx?: string | number;
  password?: string;
  /** Locks the console that the BLE firmware has kept. */
  consolePassword?: string;
  /** The owner's vCard. */
  card?: string;
  /** What a Bluetooth Classic board calls itself, and the PIN that it pairs with. */
  deviceName?: string;
  pin?: string;
}
