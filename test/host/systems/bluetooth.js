import { EventEmitter } from "node:events";
import fs from "node:fs";
import net from "node:net";

const ID = "c0ffee001a2b";
const [SERVICE, TO_BOARD, FROM_BOARD] = [1, 2, 3].map(
  (number) => `6e40000${number}b5a3f393e0a9e50e24dcca9e`,
);
/** How many writes CoreBluetooth holds is not documented. This is an assumption. */
const ROOM = 20;
const [WRITES_PER_EVENT, EVENT_MILLISECONDS] = [4, 2];

/** One board, which sends the `packets` of a scan, and has the ATT MTU `mtu`. */
export class NativeBluetooth extends EventEmitter {
  queue = [];

  constructor(system) {
    super();
    this.system = system;
    this.isWindows = system.platform === "win32";
  }

  later(...event) {
    setImmediate(() => this.emit(...event));
  }

  start() {
    this.later("stateChange", "poweredOn");
  }

  stop() {}

  startScanning() {
    this.later("scanStart");
    const address = this.isWindows ? "c0:ff:ee:00:1a:2b" : "";
    // What a packet lacks is null or empty, and so replaces what noble had.
    for (const { connectable, localName = null, serviceUuids = [] } of this.system.packets)
      this.later("discover", ID, address, "random", connectable, { localName, serviceUuids }, -50);
  }

  stopScanning() {
    this.later("scanStop");
  }

  connect() {
    this.air = net.connect({ port: this.system.tcpPort, host: "127.0.0.1", noDelay: true });
    this.air.on("data", (bytes) => this.emit("read", ID, SERVICE, FROM_BOARD, bytes, true, null));
    const send = () => this.queue.splice(0, WRITES_PER_EVENT).forEach((write) => write());
    this.events = setInterval(send, EVENT_MILLISECONDS);
    this.later("connect", ID, null);
    // macOS gives the largest write in place of the MTU.
    if (!this.isWindows) this.later("onMtu", ID, this.system.mtu - 3);
  }

  disconnect() {
    clearInterval(this.events);
    this.air.destroy();
    if (this.isWindows) fs.writeSync(1, "BLEManager::Write: device not connected\n");
    this.later("disconnect", ID);
  }

  discoverServices() {
    this.later("servicesDiscover", ID, [SERVICE], null);
  }

  discoverCharacteristics() {
    const characteristics = [
      { uuid: TO_BOARD, properties: this.system.properties ?? ["write", "writeWithoutResponse"] },
      { uuid: FROM_BOARD, properties: ["notify"] },
    ];
    this.later("characteristicsDiscover", ID, SERVICE, characteristics, null);
  }

  notify() {
    if (this.isWindows) {
      fs.writeSync(1, "GetGattServicesForUuidAsync: failed with status: 3\n");
      // It comes with the GATT session, some time after the connection.
      this.later("onMtu", ID, this.system.mtu);
    }
    this.later("notify", ID, SERVICE, FROM_BOARD, true, null);
  }

  write(_id, _service, _characteristic, bytes, withoutResponse) {
    const done = () => this.later("write", ID, SERVICE, TO_BOARD, null);
    const isUnpaced = withoutResponse && !this.isWindows;
    const dropped = isUnpaced && this.queue.length >= ROOM;
    const entry = { size: bytes.length, withResponse: !withoutResponse, dropped };
    if (this.system.log) fs.appendFileSync(this.system.log, JSON.stringify(entry) + "\n");
    if (isUnpaced) done();
    if (dropped) return;
    this.queue.push(() => {
      this.air.write(bytes.subarray(0, this.system.mtu - 3));
      if (!isUnpaced) done();
    });
  }
}
