// Runs in the page, in place of navigator.bluetooth and navigator.serial. `board` is the
// test's side of the link. Like the real objects, these refuse what a browser would refuse.
/* global board, reportError */

export function installStandIns() {
  const uuid = (digit) => `6e40000${digit}-b5a3-f393-e0a9-e50e24dcca9e`;
  let connected = false;
  let notifying = false;
  let writing = false;
  let incoming;

  const fromBoard = Object.assign(new EventTarget(), {
    startNotifications: async () => (notifying = true),
  });
  const toBoard = {
    async writeValueWithoutResponse(bytes) {
      if (!connected) throw new DOMException("GATT Server is disconnected.", "NetworkError");
      if (writing || bytes.length > 20) reportError(new Error("An overlapping or oversize write"));
      writing = true;
      await board("write", [...bytes]).finally(() => (writing = false));
    },
  };
  const service = {
    getCharacteristic: async (id) => ({ [uuid(2)]: toBoard, [uuid(3)]: fromBoard })[id],
  };
  const device = Object.assign(new EventTarget(), {
    name: "Puck.js 1a2b",
    gatt: {
      async connect() {
        connected = await board("connect");
        if (!connected) throw new DOMException("Connection attempt failed.", "NetworkError");
        return { getPrimaryService: async (id) => id === uuid(1) && service };
      },
      disconnect() {
        if (connected) void board("disconnect");
        connected = notifying = false;
      },
    },
  });

  const port = {
    getInfo: () => ({ usbVendorId: 1 }),
    async open({ baudRate }) {
      if (port.readable) throw new DOMException("The port is already open.", "InvalidStateError");
      if (!(await board("connect", baudRate)))
        throw new DOMException("Failed to open serial port.", "NetworkError");
      port.readable = new ReadableStream({
        start: (controller) => (incoming = controller),
        cancel: () => (incoming = undefined),
      });
      port.writable = new WritableStream({
        async write(bytes) {
          // In pieces, so that a test can stop the link inside a packet.
          for (let at = 0; at < bytes.length; at += 256)
            await board("write", [...bytes.subarray(at, at + 256)]);
        },
      });
    },
    async close() {
      if (port.readable.locked || port.writable.locked)
        reportError(new Error("Closed with a locked stream"));
      port.readable = port.writable = null;
    },
  };

  globalThis.receive = (chunks) => {
    for (const bytes of chunks) {
      incoming?.enqueue(Uint8Array.from(bytes));
      fromBoard.value = new DataView(Uint8Array.from([0, ...bytes]).buffer, 1);
      if (notifying) fromBoard.dispatchEvent(new Event("characteristicvaluechanged"));
    }
  };
  globalThis.loseLink = () => {
    incoming?.error(new DOMException("The device has been lost.", "NetworkError"));
    incoming = undefined;
    connected = notifying = false;
    device.dispatchEvent(new Event("gattserverdisconnected"));
  };
  Object.defineProperties(navigator, {
    bluetooth: { value: { requestDevice: async () => device } },
    serial: { value: { requestPort: async () => port, getPorts: async () => [port] } },
  });
}

export function removeLinks() {
  Object.defineProperties(navigator, {
    bluetooth: { value: undefined },
    serial: { value: undefined },
  });
}
