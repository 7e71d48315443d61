import { Command, Option } from "commander";
import type { Board } from "../../sim/Board";
import type { LineFaults } from "../../sim/Line";
import type { Hooks } from "../../sim/Outlet";
import type { EspruinoBoard } from "../../sim/espruino/EspruinoBoard";
import { demand } from "../../src/io/error";
import { formatAddress, listen, openStream } from "../node/transports";
import { Exit } from "../process/exit";
import {
  firmwareChoice,
  FirmwareFlags,
  integer,
  probability,
  withExamples,
  withFirmware,
  withTap,
} from "./options";
import { Tap, TapOptions } from "../process/Tap";
import { say, warn } from "../process/terminal";

interface SimFlags extends FirmwareFlags, TapOptions, LineFaults {
  listen: string;
  port?: string;
  hci?: string;
  dir?: string;
  storage?: number;
  seed?: number;
  latency?: number;
  falseBytes?: number;
  powerLoss?: number;
}

const REBOOT_MILLISECONDS = 500;
/** The classic firmware's own default. */
const HCI_BAUD = 921600;

function fromBoard(text: string): void {
  for (const line of text.trimEnd().split(/\r?\n/)) warn(`board: ${line}`);
}

function watch(board: Board, { powerLoss }: SimFlags): void {
  board.onError = (error) => fromBoard(`uncaught ${board.describe(error)}`);
  // Only the program's promises are not Node's own.
  process.on("unhandledRejection", (reason, promise) => {
    if (promise instanceof Promise) throw reason;
    board.onError!(reason);
  });
  if (powerLoss === undefined) return;
  board.losePowerAt(powerLoss);
  board.onPowerLoss = () => {
    warn("board: power lost, restarting");
    board.time.after(REBOOT_MILLISECONDS, () => board.boot());
  };
}

async function run(flags: SimFlags): Promise<void> {
  const [{ simulate }, { Outlet }, { hasService, serviceWire }] = await Promise.all([
    import("../../sim/index"),
    import("../../sim/Outlet"),
    import("./simulatedService"),
  ]);
  const { flip, drop, repeat, stall, stallMs, cutAfter, cutMs } = flags;
  const faults = { flip, drop, repeat, stall, stallMs, cutAfter, cutMs };
  const firmware = flags.hci ? (flags.firmware ?? "classic") : flags.firmware;
  demand(
    !flags.hci || flags.entry || /\bclassic\b/.test(firmware!),
    `The ${firmware} firmware does not speak HCI: leave out --firmware`,
  );
  demand(!flags.falseBytes || flags.board === "kaluma", "Only Kaluma's UART adds false bytes");
  const device = flags.hci ?? flags.port;
  const stream =
    device &&
    (await openStream(device, flags.baud ?? (flags.hci ? HCI_BAUD : undefined), !!flags.hci));
  const board: Board = await simulate(flags.board, {
    ...firmwareChoice(flags),
    firmware: flags.entry ? undefined : firmware,
    faults,
    onWarning: (text) => warn(`warning: ${text}`),
    onProgress: warn,
    onPrint: fromBoard,
  });
  watch(board, flags);

  const tap = new Tap(flags);
  const hooks: Hooks = { toBoard: tap.direction(true), toHost: tap.direction(false) };
  const radio = /\bble\b/.test(firmware ?? "") && (board as EspruinoBoard);
  const service =
    flags.board === "espruino" &&
    (await hasService(board as EspruinoBoard)) &&
    serviceWire(board as EspruinoBoard, { faults, seed: flags.seed, latency: flags.latency });
  if (service) Object.assign(hooks, service);
  else if (radio)
    Object.assign(hooks, {
      onConnect: () => radio.connectBle(),
      onDisconnect: () => radio.disconnectBle(),
    });
  const outlet = await Outlet.open(service ? service.wire : radio ? radio.ble : board.uart, hooks);
  if (!stream) {
    const server = outlet.server();
    await listen(server, flags.listen);
    return say(`listening on ${formatAddress(server)}`);
  }
  const unplugged = outlet.plug(stream);
  // A Bluetooth host speaks first, and its first words have gone to nobody.
  if (flags.hci) board.boot();
  say(`listening on ${device}`);
  await unplugged;
  warn(`tiny-obex: ${device} has gone`);
  process.exit(Exit.Link);
}

export function addSim(program: Command): void {
  const command = withExamples(program.command("sim"), "sim --board kaluma --dir flash");
  withTap(withFirmware(command))
    .description("run the firmware on a simulated board")
    .option("--listen <host:port>", "port 0 picks one", "127.0.0.1:6500")
    .addOption(
      new Option("--port <device>", "serve on a serial device instead").conflicts("listen"),
    )
    .addOption(
      new Option(
        "--hci <device>",
        "run the classic firmware on a controller: a device or unix:PATH",
      ).conflicts(["listen", "port", "trace", "pcap"]),
    )
    .option("--dir <folder>", "keep the board's files here")
    .option("--storage <bytes>", "flash for files (default: a Puck.js's or a Pico's)", integer(0))
    .option("--baud <rate>", "throttle the line, and let flash take time", integer(50))
    .option("--latency <ms>", "delay each direction", integer(0))
    .option("--flip <rate>", "chance of a flipped bit, for each byte", probability)
    .option("--drop <rate>", "chance that a byte is dropped", probability)
    .option("--repeat <rate>", "chance that a byte is repeated", probability)
    .option("--false-bytes <rate>", "chance that Kaluma's UART adds a byte after one", probability)
    .option("--stall <rate>", "chance that the line pauses before a byte", probability)
    .option("--stall-ms <ms>", "how long it pauses (default: 1000)", integer(0))
    .option("--cut-after <bytes>", "cut the link once, after this much traffic", integer(0))
    .option("--cut-ms <ms>", "how long it stays cut (default: 3000)", integer(0))
    .option(
      "--power-loss <write>",
      "lose power once, at this write to flash, and restart",
      integer(0),
    )
    .option("--seed <number>", "makes the faults repeatable (default: 1)", integer(0))
    .action(run);
}
