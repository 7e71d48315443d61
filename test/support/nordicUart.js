// The page's own Bluetooth transport, on a device that is the test, in virtual time.

import { bluetoothTransport } from "tiny-obex/browser";

const uuid = (digit) => `6e40000${digit}-b5a3-f393-e0a9-e50e24dcca9e`;

/** `write` gets each write to the Nordic UART service, and `notify` takes what the board sends. */
export async function pageOnNordicUart(time, write) {
  const fromBoard = Object.assign(new EventTarget(), { startNotifications: async () => {} });
  const toBoard = { writeValueWithoutResponse: async (bytes) => void write(bytes) };
  const service = {
    getCharacteristic: async (id) => ({ [uuid(2)]: toBoard, [uuid(3)]: fromBoard })[id],
  };
  async function getPrimaryService(id) {
    if (id !== uuid(1)) throw new DOMException("No such service", "NotFoundError");
    return service;
  }
  const gatt = { connect: async () => ({ getPrimaryService }), disconnect() {} };
  const after = (milliseconds, callback) => time.after(milliseconds, callback);
  const transport = await bluetoothTransport(Object.assign(new EventTarget(), { gatt }));
  return {
    transport: Object.assign(transport, { after, whenWritable: (go) => after(0, go) }),
    notify(bytes) {
      fromBoard.value = new DataView(Uint8Array.from(bytes).buffer);
      fromBoard.dispatchEvent(new Event("characteristicvaluechanged"));
    },
  };
}
