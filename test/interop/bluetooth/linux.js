// Linux with BlueZ in QEMU, on one of btvirt's linked controllers. The guest has no network.

import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { h4Framer } from "../../bluetooth/h4.js";
import { start, until } from "../../support/processes.js";
import { tempFolder } from "../../support/rig.js";

const BOOT_ATTEMPTS = 3;

/** Returns the path of a socket on which each connection gets a controller of its own. */
export async function startAir() {
  const folder = tempFolder();
  // btvirt's sockets have fixed paths, so it gets a /tmp that nobody else has.
  const script = 'mount --bind "$0" /tmp && exec btvirt -s';
  const btvirt = start("unshare", ["--map-root-user", "--mount", "sh", "-c", script, folder]);
  const socket = join(folder, "bt-server-bredr");
  await until(() => fs.existsSync(socket) || btvirt.exitCode !== null, "btvirt");
  if (btvirt.exitCode !== null) throw new Error(`btvirt did not start: ${btvirt.err}`);
  return { socket, stop: () => btvirt.kill("SIGKILL") };
}

/** Joins a host's UART to a new controller. Returns the function that takes the host's bytes. */
export function plugIntoAir(air, toHost) {
  const controller = net.connect(air.socket).on("data", toHost);
  controller.on("error", () => controller.destroy());
  // btvirt loses a header that comes in pieces.
  // It has no use for the zeros that follow a Reset which a busy machine has answered late.
  return h4Framer(
    (packet) => controller.write(packet),
    () => {},
  );
}

/** A program on one of the guest's serial ports. */
class Terminal {
  #heard = "";

  constructor(socket) {
    this.socket = socket.on("data", (bytes) => (this.#heard += bytes));
  }

  get text() {
    return stripVTControlCharacters(this.#heard);
  }

  expect(pattern, limit = 60_000) {
    return until(
      () => pattern.exec(this.text),
      () => `${pattern} in the guest's: ${this.text.slice(-1500)}`,
      limit,
    );
  }

  /** Types a line, and waits for a pattern in what follows. */
  ask(line, pattern, limit) {
    this.#heard = "";
    this.socket.write(line + "\n");
    return this.expect(pattern, limit);
  }
}

async function serialPort(path) {
  const server = net.createServer().listen(path);
  const [socket] = await once(server, "connection");
  server.close();
  return socket.on("error", () => socket.destroy());
}

export class Linux {
  /** What the user types when asked for a PIN. */
  pin = "0000";

  /** BlueZ's daemons now and then fail to come up. Only the boot is tried again, never a transfer. */
  static async boot(image, air) {
    for (let attempt = 1; ; attempt++) {
      const linux = new Linux();
      try {
        await linux.#powerOn(image, air);
        await linux.#startBlueZ();
        return linux;
      } catch (error) {
        linux.stop();
        if (attempt === BOOT_ATTEMPTS || !linux.shell) throw error;
        console.log(`Booting the guest again: ${error.message}`);
      }
    }
  }

  stop() {
    this.qemu?.kill("SIGKILL");
  }

  /** Runs a command that must succeed, and returns what it printed. */
  async run(command, limit) {
    const [, output, code] = await this.shell.ask(command, /([^]*)<exit (\d+)>/, limit);
    if (+code) throw new Error(`In the guest, ${command} gave ${code}: ${output}`);
    return output;
  }

  /** Scans until the device of this name shows up, and returns its address. */
  async discover(name) {
    const found = new RegExp(`Device (\\S{17}) (?:Name: )?${name}\\s`);
    const [, address] = await this.bluetoothctl.ask("scan on", found);
    await this.bluetoothctl.ask("scan off", /Discovery stopped/);
    return address;
  }

  /** Returns whether it worked. */
  async pair(address) {
    const [, success] = await this.bluetoothctl.ask(
      `pair ${address}`,
      /(Pairing successful)|Failed to pair/,
    );
    return !!success;
  }

  /** Has obexd send a file. Returns "complete", or what went wrong. */
  async push(address, path, limit) {
    const [opened] = await this.obexctl.ask(
      `connect ${address} opp`,
      /Connection successful|Failed.*\n/,
    );
    if (opened.startsWith("Failed")) return opened;
    const [failure, status] = await this.obexctl.ask(
      `send ${path}`,
      /Status: (complete|error)|Failed.*\n/,
      limit,
    );
    await this.obexctl.ask("disconnect", /Disconnection successful|Failed/);
    return status ?? failure;
  }

  /** Waits until Linux has let go of its link, so that whatever follows needs a new one. */
  linkEnded() {
    return this.#retry("! hcitool con | grep ACL");
  }

  #retry(condition) {
    return this.run(`until ${condition}; do sleep 0.2; done`, 30_000);
  }

  async #powerOn({ kernel, initramfs }, air) {
    const folder = tempFolder();
    const paths = [0, 1, 2, 3].map((number) => join(folder, `ttyS${number}`));
    const ports = Promise.all(paths.map(serialPort));
    this.qemu = start("qemu-system-x86_64", [
      ...["-accel", "tcg", "-m", "384", "-nodefaults", "-nic", "none", "-display", "none"],
      ...["-no-reboot", "-kernel", kernel, "-initrd", initramfs],
      ...["-append", "console=ttyS0 loglevel=1 panic=-1 mitigations=off"],
      ...paths.flatMap((path) => ["-serial", `unix:${path}`]),
    ]);
    const ended = this.qemu.ended.then(() => Promise.reject(new Error(`QEMU: ${this.qemu.err}`)));
    const [shell, uart, ...tools] = await Promise.race([ports, ended]);
    uart.on(
      "data",
      plugIntoAir(air, (bytes) => uart.write(bytes)),
    );
    [this.shell, this.bluetoothctl, this.obexctl] = [shell, ...tools].map(
      (port) => new Terminal(port),
    );
    await this.shell.expect(/guest is up/, 120_000);
  }

  async #startBlueZ() {
    await this.run("btattach -B /dev/ttyS1 >/dev/null &");
    await this.#retry("hciconfig hci0 up; hciconfig hci0 | grep 'UP RUNNING'");
    this.address = /Address: (\S+)/.exec(await this.run("hciconfig hci0"))[1];
    await this.run("bluetoothd --nodetach >/tmp/bluetoothd.log 2>&1 &");
    await this.#retry("timeout 5 bluetoothctl show | grep 'Powered: yes'");
    await this.run(
      "obexd -n --auto-accept --root /inbox -p bluetooth,filesystem,opp,pbap,mas,mns >/tmp/obexd.log 2>&1 &",
    );
    await this.#retry("timeout 5 bluetoothctl show | grep 'Object Push'");
    await this.run("bluetoothctl --agent DisplayYesNo </dev/ttyS2 >/dev/ttyS2 2>&1 &");
    await this.run("obexctl </dev/ttyS3 >/dev/ttyS3 2>&1 &");
    await this.bluetoothctl.expect(/Agent registered/, 30_000);
    await this.bluetoothctl.ask("default-agent", /request successful/, 30_000);
    await this.obexctl.expect(/Client/, 30_000);
    this.#answerQuestions();
  }

  /** The guest's user agrees to every pairing, and to every use of a service. */
  #answerQuestions() {
    const { socket } = this.bluetoothctl;
    let recent = "";
    socket.on("data", (bytes) => {
      const question = /Request (confirmation|authorization|PIN code)|Authorize service\r?\n/.exec(
        (recent += bytes),
      );
      if (!question) return;
      recent = "";
      socket.write((question[1] === "PIN code" ? this.pin : "yes") + "\n");
    });
  }
}
