// Debian's OBEX peers. A missing one is a failure: .ci/run lists the packages.

import fs from "node:fs";
import { join } from "node:path";
import { mustRun, ROOT, start, until } from "../support/processes.js";
import { tempFolder } from "../support/rig.js";

let tools;

async function compileGobex() {
  const cwd = tempFolder();
  await mustRun("tar", ["xf", "/usr/src/bluez.tar.bz2", "--strip-components=1"], { cwd });
  const glib = (await mustRun("pkg-config", ["--cflags", "--libs", "glib-2.0"])).trim().split(" ");
  const library = fs
    .readdirSync(join(cwd, "gobex"))
    .filter((file) => file.endsWith(".c"))
    .map((file) => `gobex/${file}`);
  for (const name of ["client", "server"]) {
    const sources = [
      `tools/obex-${name}-tool.c`,
      ...library,
      "btio/btio.c",
      "lib/bluetooth.c",
      "src/shared/util.c",
    ];
    await mustRun("gcc", ["-w", "-I.", "-o", `gobex-${name}`, ...sources, ...glib, "-lreadline"], {
      cwd,
    });
  }
  await mustRun("gcc", ["-o", "gobex-bridge", join(ROOT, "test/interop/bridge.c")], { cwd });
  return cwd;
}

/** gobex's "client" or "server" tool from Debian's bluez-source, or our "bridge" to them. */
export async function gobex(tool) {
  return join(await (tools ??= compileGobex()), `gobex-${tool}`);
}

/**
 * A network with nothing but its own loopback: OpenOBEX's tools bind port 650 on every
 * address, and gobex's one fixed abstract socket. Bytes get in and out by standard streams.
 */
export async function privateNetwork() {
  const keeper = start("unshare", [
    "--map-root-user",
    "--net",
    "sh",
    "-c",
    "ip link set lo up && echo ready && exec cat",
  ]);
  await keeper.prints(/ready/);
  const table = (name) =>
    fs.existsSync(`/proc/${keeper.pid}/net/${name}`)
      ? fs.readFileSync(`/proc/${keeper.pid}/net/${name}`, "latin1")
      : "";
  return {
    inside: (command, args, options) =>
      start(
        "nsenter",
        [
          "--target",
          String(keeper.pid),
          "--user",
          "--net",
          "--preserve-credentials",
          command,
          ...args,
        ],
        options,
      ),
    listening: () =>
      until(
        () =>
          /:028A \S+ 0A|00010000 .*gobex\/server/.test(["tcp", "tcp6", "unix"].map(table).join("")),
        "a listener",
      ),
  };
}

/** tshark's verdict on a capture: how many OBEX packets it has, and the lines that it objects to. */
export async function dissect(pcap) {
  const rows = (
    await mustRun("tshark", [
      "-r",
      pcap,
      "-T",
      "fields",
      "-e",
      "frame.protocols",
      "-e",
      "_ws.col.Info",
      "-e",
      "_ws.expert.message",
    ])
  )
    .trim()
    .split("\n")
    .map((row) => row.split("\t"));
  return {
    summaries: rows.map(([, info]) => info),
    faults: rows
      .filter(
        ([protocols, info, expert]) =>
          !protocols.includes("obex") || /malformed|fragment/i.test(protocols + info) || expert,
      )
      .map((row) => row.join(" ")),
  };
}
