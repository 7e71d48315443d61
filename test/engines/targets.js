// The two real runtimes and the two models, behind one interface:
//   console, uart   TCP ports        printed()   the console's output so far
//   reboot()        a power cycle    idle(ms)    lets the board's own time pass
//   started()       waits for a program that has just been flashed

import { execFileSync } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { stripVTControlCharacters } from "node:util";
import { RealTime, simulate } from "tiny-obex/sim";
import { pty, start, tcpPipe, until } from "../support/processes.js";
import { tempFolder } from "../support/rig.js";
import { Nrf52, otherVersions } from "./Nrf52.js";
import { Pico } from "./Pico.js";

/** `connect` gets the two functions that carry bytes from the board. */
async function withPorts(connect) {
  let printed = "";
  const ports = {};
  const board = await connect(
    (bytes) => {
      printed += Buffer.from(bytes).toString("latin1");
      ports.console?.send(bytes);
    },
    (bytes) => ports.uart?.send(bytes),
  );
  ports.console = await tcpPipe((bytes) => board.writeConsole(bytes));
  ports.uart = await tcpPipe((bytes) => board.writeUart(bytes));
  const text = () => stripVTControlCharacters(Buffer.from(printed, "latin1").toString());
  const reboot = () => ((printed = ""), board.reboot());
  return {
    idle: sleep,
    started() {},
    ...board,
    ...ports,
    reboot,
    printed: text,
    prints: (pattern) =>
      until(
        () => pattern.exec(text()),
        () => pattern,
        40_000,
      ),
  };
}

async function realEspruino(fromConsole, fromUart) {
  const cwd = tempFolder();
  const { path, socat } = await pty();
  socat.stdout.on("data", fromUart);
  // On Linux a serial port needs a path. Espruino keeps it when the program sets the port up again.
  const bootCode = `Serial1.setup(115200,{path:"${path}"})`;
  execFileSync(
    process.env.ESPRUINO_BIN,
    ["-e", `require("Storage").write(".boot0",${JSON.stringify(bootCode)})`],
    { cwd },
  );
  let child;
  const stop = async () => child && (child.kill("SIGKILL"), await child.ended);
  const reboot = async () => {
    await stop();
    // The Linux build's two threads share their input queue without a lock, so they get one core.
    child = start("taskset", ["-c", "0", process.env.ESPRUINO_BIN], { cwd });
    child.stdout.on("data", fromConsole);
    await child.prints(/>/);
  };
  await reboot();
  return {
    reboot,
    stop,
    writeConsole: (bytes) => child.stdin.write(bytes),
    writeUart: (bytes) => socat.stdin.write(bytes),
  };
}

/** Its console is on Bluetooth, where a central stays connected. */
const armEspruino = (name, version) => async (fromConsole, fromUart) => {
  const chip = Object.assign(new Nrf52(name, version), { onBle: fromConsole, onUart: fromUart });
  await chip.setBaud(115200);
  await chip.connectBle();
  await chip.followRealTime();
  return {
    chip,
    reboot: () => chip.powerCycle().then(chip.connectBle),
    idle: chip.wait,
    stop: chip.stop,
    writeConsole: (bytes) => chip.exchange("ble", bytes),
    writeUart: (bytes) => chip.exchange("uart", bytes),
  };
};

function realKaluma(fromConsole, fromUart) {
  const pico = Object.assign(new Pico(), {
    onConsole: fromConsole,
    onUart: fromUart,
    baud: 921600,
    // These scenarios have plain peers and real sockets. pico.test.js has the false bytes.
    race: false,
  });
  let timer;
  const turn = () => {
    pico.run(1);
    timer = setImmediate(turn);
  };
  const reboot = () => {
    pico.powerOn();
    pico.ask("6*7", /42/);
  };
  pico.ask("6*7", /42/);
  turn();
  return {
    reboot,
    idle: (milliseconds) => pico.run(milliseconds),
    // flash waits in real time, in which the emulator does not get as far as opening the UART.
    started: () => pico.ask("6*7", /6\*7[^]*42/),
    stop: () => clearImmediate(timer),
    writeConsole: (bytes) => pico.writeConsole(bytes),
    writeUart: (bytes) => pico.writeUart(bytes),
  };
}

const model = (name) => async (fromConsole, fromUart) => {
  const time = new RealTime();
  // As much flash as the Linux build has.
  const board = await simulate(name, {
    time,
    code: "",
    unicode: true,
    storage: name === "espruino" ? 256 * 1024 : undefined,
  });
  board.console.onData = fromConsole;
  board.uart.onData = fromUart;
  return {
    reboot: () => board.boot(),
    stop: () => time.stop(),
    writeConsole: (bytes) => board.console.write(bytes),
    writeUart: (bytes) => board.uart.write(bytes),
  };
};

const target = (title, board, connect, ...variables) => ({
  title,
  board,
  real: variables.length > 0,
  missing: variables.filter((name) => !process.env[name]),
  open: () => withPorts(connect),
});

export const MODELS = [
  target("Espruino model", "espruino", model("espruino")),
  target("Kaluma model", "kaluma", model("kaluma")),
];
export const LINUX = target("real Espruino", "espruino", realEspruino, "ESPRUINO_BIN");
export const PUCK = target("Puck.js firmware", "espruino", armEspruino("Puck.js"), "ESPRUINO_ELFS");
if (process.env.ESPRUINO_ELFS && !otherVersions().length)
  console.log("Skipping Espruino's other versions: ESPRUINO_ELFS has no subfolders");
/** The last release, and each other version that is there. */
export const PUCKS = [
  PUCK,
  ...otherVersions().map((version) =>
    target(
      `Puck.js firmware ${version}`,
      "espruino",
      armEspruino("Puck.js", version),
      "ESPRUINO_ELFS",
    ),
  ),
];
export const MDBT42Q = target(
  "MDBT42Q firmware",
  "espruino",
  armEspruino("MDBT42Q"),
  "ESPRUINO_ELFS",
);
export const PICO = target("real Kaluma", "kaluma", realKaluma, "KALUMA_IMAGE", "RP2040_BOOTROM");
