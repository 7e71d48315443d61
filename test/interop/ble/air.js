// Bluetooth LE without a radio: btvirt's linked controllers, each behind a pty. The command drives
// one with noble. On the other, bleno's GATT server stands in for a board's SoftDevice.

import { once } from "node:events";
import fs from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import blenoModule from "@stoprocent/bleno";
import { mustRun, pty, start, until } from "../../support/processes.js";
import { tempFolder } from "../../support/rig.js";
import { plugIntoAir } from "../bluetooth/linux.js";

const SHARED = [
  "mainloop",
  "mainloop-notify",
  "io-mainloop",
  "timeout-mainloop",
  "util",
  "queue",
  "ecc",
];
const SOURCES = [
  fileURLToPath(new URL("controllers.c", import.meta.url)),
  ...["emulator/server.c", "emulator/btdev.c", "lib/bluetooth.c"],
  ...SHARED.map((name) => `src/shared/${name}.c`),
];

const uuid = (digit) => `6e40000${digit}b5a3f393e0a9e50e24dcca9e`;

let program;

async function compile() {
  const cwd = tempFolder();
  await mustRun("tar", ["xf", "/usr/src/bluez.tar.bz2", "--strip-components=1"], { cwd });
  await mustRun("gcc", ["-w", "-I.", "-o", "controllers", ...SOURCES], { cwd });
  return join(cwd, "controllers");
}

/** Each connection to `socket` gets a controller, in range of the others. */
export async function startLeAir() {
  const socket = join(tempFolder(), "air");
  start(await (program ??= compile()), [socket]);
  await until(() => fs.existsSync(socket), "btvirt's controllers");
  return { socket };
}

/** A new controller's serial device. */
export async function controller(air) {
  const { path, socat } = await pty();
  socat.stdout.on(
    "data",
    plugIntoAir(air, (bytes) => socat.stdin.write(bytes)),
  );
  return path;
}

/** The services that the board's program has set, for bleno. */
function ownServices({ gatt }, radio) {
  const subscribers = {};
  gatt.onNotification = (id, bytes) => subscribers[id]?.(Buffer.from(bytes));
  const characteristic = (id) =>
    new blenoModule.Characteristic({
      uuid: id.replaceAll("-", ""),
      properties: ["write", "writeWithoutResponse", "notify"],
      onWriteRequest(_connection, bytes, _offset, _withoutResponse, done) {
        radio.ownWrites.push(bytes.length);
        radio.onWrite?.();
        if (radio.connections) gatt.write(id, bytes);
        done(0);
      },
      onSubscribe(_connection, size, notify) {
        gatt.mtu = size + 3;
        subscribers[id] = notify;
      },
    });
  return [...gatt.services()].map(
    ([id, all]) =>
      new blenoModule.PrimaryService({
        uuid: id.replaceAll("-", ""),
        characteristics: all.map(characteristic),
      }),
  );
}

/** Advertises a simulated Espruino board, whose Nordic UART service is its `ble` wire. */
export async function advertise(air, name, board, service = uuid(1)) {
  const bleno = blenoModule.withBindings("hci", {
    hciDriver: "uart",
    bindParams: { uart: { port: await controller(air) } },
  });
  const radio = {
    writes: [],
    ownWrites: [],
    connections: 0,
    drop: () => bleno.disconnect(),
    stop: () => bleno.stop(),
  };
  const characteristics = [
    new blenoModule.Characteristic({
      uuid: service === uuid(1) ? uuid(2) : "fff1",
      properties: ["write", "writeWithoutResponse"],
      onWriteRequest(_connection, bytes, _offset, _withoutResponse, done) {
        radio.writes.push(bytes.length);
        radio.onWrite?.();
        board.ble.write(bytes);
        done(0);
      },
    }),
    new blenoModule.Characteristic({
      uuid: service === uuid(1) ? uuid(3) : "fff2",
      properties: ["notify"],
      onSubscribe(_connection, _size, notify) {
        board.ble.onData = (bytes) => notify(Buffer.from(bytes));
      },
    }),
  ];
  bleno.on("accept", () => (radio.connections++, board.connectBle()));
  bleno.on("disconnect", () => {
    radio.connections--;
    board.disconnectBle();
  });
  while (bleno.state !== "poweredOn") await once(bleno, "stateChange");
  await bleno.setServicesAsync([
    new blenoModule.PrimaryService({ uuid: service, characteristics }),
    ...ownServices(board, radio),
  ]);
  await bleno.startAdvertisingAsync(name, [service]);
  return radio;
}
