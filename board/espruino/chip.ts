/** An ESP32 has `NRF` too, for its Bluetooth. */
export function isNordic(): boolean | undefined {
  return global.NRF && !global.ESP32;
}
