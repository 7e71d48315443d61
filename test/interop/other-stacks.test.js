// OpenOBEX and BlueZ's gobex, as clients and as servers, with tshark reading along.

import fs from "node:fs";
import net from "node:net";
import { join } from "node:path";
import { Duplex } from "node:stream";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { connect, ObexClient, streamTransport } from "tiny-obex/node";
import { Tap } from "../../dist/lib/host/process/Tap.js";
import * as p from "../support/packets.js";
import { cli, listening, stopAll } from "../support/processes.js";
import { sameBytes, tempFolder } from "../support/rig.js";
import { dissect, gobex, privateNetwork } from "./peers.js";

const DATA = p.sample(9000);
const PACKETS = ["-p", "-i", "255", "-o", "255"];

test.after.each(stopAll);

async function clean(pcap) {
  const { summaries, faults } = await dissect(pcap);
  assert.equal(faults, []);
  return summaries;
}

/** Our server, which clients in a private network reach through `bridge`. */
async function ourServer(command, bridge) {
  const [dir, cwd] = [tempFolder(), tempFolder()];
  const pcap = join(tempFolder(), "all.pcap");
  const server = await listening([...command(dir), "--pcap", pcap]);
  const { inside, listening: ready } = await privateNetwork();
  const child = inside(...bridge, { encoding: "latin1" });
  const [host, port] = server.address.split(":");
  child.stdout.pipe(net.connect(+port, host).on("error", () => {})).pipe(child.stdin);
  await ready();
  fs.writeFileSync(join(cwd, "up.bin"), DATA);
  return { dir, cwd, pcap, inside: (program, args) => inside(program, args, { cwd }) };
}

const sim =
  (board, ...flags) =>
  (dir) => (
    fs.writeFileSync(join(dir, "down.bin"), DATA),
    ["sim", "--board", board, "--dir", dir, "--storage", "40000", ...flags]
  );
const serve = (dir) => (fs.writeFileSync(join(dir, "down.bin"), DATA), ["serve", dir]);
const TO_PORT_650 = ["socat", ["STDIO", "TCP:127.0.0.1:650"]];
const PORT_650 = ["socat", ["TCP6-LISTEN:650,ipv6only=0", "STDIO"]];

for (const board of ["espruino", "kaluma"]) {
  test(`obex_tcp pushes to ${board}`, async () => {
    const { dir, pcap, inside } = await ourServer(sim(board), PORT_650);
    await inside("timeout", ["20", "obex_tcp", "up.bin", "127.0.0.1"]).ended;
    sameBytes(fs.readFileSync(join(dir, "up.bin")), DATA);
    await clean(pcap);
  });

  test(`obex_test puts to and gets from ${board}`, async () => {
    const { dir, cwd, pcap, inside } = await ourServer(sim(board), PORT_650);
    const client = inside("stdbuf", ["-o0", "obex_test", "-i"]);
    for (const [line, done] of [
      ["c", /Connect OK/],
      ["x", /PUSH file>/],
      ["up.bin", /PUT successful/],
      ["g", /GET file>/],
      ["down.bin", /Wrote/],
      ["d", /Disconnect done/],
    ]) {
      client.stdin.write(line + "\n");
      await client.prints(done, 10_000);
    }
    sameBytes(fs.readFileSync(join(dir, "up.bin")), DATA);
    sameBytes(fs.readFileSync(join(cwd, "down.bin")), DATA);
    await clean(pcap);
  });
}

for (const [title, command, mode, most] of [
  ["espruino, as a stream", sim("espruino"), "stream", 50],
  ["kaluma, as a stream", sim("kaluma"), "stream", 50],
  ["espruino with a password", sim("espruino", "--password", "BlueZ"), "stream", 50],
  ["kaluma with a password", sim("kaluma", "--password", "BlueZ"), "stream", 50],
  ["kaluma, which ignores SRM", sim("kaluma"), "packets", 160],
  ["espruino, with SRM for GET", sim("espruino", "--srm"), "packets", 120],
  ["kaluma, with SRM for GET", sim("kaluma", "--srm"), "packets", 120],
  ["a folder, with SRM both ways", serve, "packets", 85],
]) {
  test(`gobex's client puts to and gets from ${title}`, async () => {
    const { dir, cwd, pcap, inside } = await ourServer(command, [
      await gobex("bridge"),
      ["listen", mode],
    ]);
    const client = inside("stdbuf", [
      "-o0",
      await gobex("client"),
      "-u",
      ...(mode === "packets" ? PACKETS : []),
    ]);
    for (const [line, done] of [
      ["connect", /Connect succeeded/],
      ["put up.bin", /transfer succeeded/],
      ["get down.bin", /succeeded[^]*transfer succeeded[^]*transfer succeeded/],
    ]) {
      client.stdin.write(line + "\n");
      await client.prints(done, 20_000);
    }
    sameBytes(fs.readFileSync(join(dir, "up.bin")), DATA);
    sameBytes(fs.readFileSync(join(cwd, "down.bin")), DATA);
    const { length } = await clean(pcap);
    assert.ok(length <= most, `${length} packets`);
  });
}

test("gobex's client is turned away by another password", async () => {
  const { dir, inside } = await ourServer(sim("kaluma", "--password", "other"), [
    await gobex("bridge"),
    ["listen", "stream"],
  ]);
  const client = inside("stdbuf", ["-o0", await gobex("client"), "-u"]);
  client.stdin.write("put up.bin\n");
  await client.prints(/failed/, 20_000);
  assert.equal(fs.readdirSync(dir), ["down.bin"]);
});

/** Our client, with all its defaults, to a server in a private network. */
async function ourClient(server, bridge, service) {
  const cwd = tempFolder();
  const pcap = join(tempFolder(), "all.pcap");
  const { inside, listening: ready } = await privateNetwork();
  fs.writeFileSync(join(cwd, "down.bin"), DATA);
  const peer = inside("stdbuf", ["-o0", ...server.flat()], { cwd });
  await ready();
  const child = inside(...bridge, { encoding: "latin1" });
  const transport = streamTransport(
    Duplex.from({ readable: child.stdout, writable: child.stdin }),
    { flowControlled: true },
  );
  return {
    cwd,
    pcap,
    peer,
    client: await ObexClient.connect(new Tap({ pcap }).around(transport, "client"), { service }),
  };
}

for (const [mode, flags, most] of [
  ["stream", [], 30],
  ["packets", PACKETS, 90],
]) {
  test(`our client puts to and gets from gobex's server, in ${mode}`, async () => {
    const { cwd, pcap, client } = await ourClient(
      [await gobex("server"), ["-u", ...flags]],
      [await gobex("bridge"), ["connect", mode]],
    );
    await client.put("up.bin", DATA);
    sameBytes(await client.get("down.bin"), DATA);
    await client.close();
    sameBytes(fs.readFileSync(join(cwd, "up.bin")), DATA);
    const { length } = await clean(pcap);
    assert.ok(length <= most, `${length} packets`);
  });
}

test("our client pushes to OpenOBEX's server", async () => {
  const { cwd, pcap, peer, client } = await ourClient(["obex_tcp", []], TO_PORT_650, "inbox");
  await client.put("up.bin", DATA);
  await client.close();
  await peer.prints(/Wrote/, 10_000);
  sameBytes(fs.readFileSync(join(cwd, "up.bin")), DATA);
  await clean(pcap);
});

test("tshark finds nothing malformed in all that both of our ends send", async () => {
  const [here, pcap] = [tempFolder(), join(tempFolder(), "all.pcap")];
  fs.writeFileSync(join(here, "é😀.txt"), DATA);
  fs.writeFileSync(join(here, "me.vcf"), "BEGIN:VCARD\r\nEND:VCARD\r\n");
  const { port } = await listening([
    "sim",
    "--board",
    "kaluma",
    "--checked",
    "--srm",
    "--password",
    "x",
    "--card",
    join(here, "me.vcf"),
    "--pcap",
    pcap,
  ]);
  for (const mode of ["--checked", "--no-checked"]) {
    for (const command of [
      "push é😀.txt --to a",
      "push me.vcf --inbox",
      "ls a",
      "mv a b",
      "pull b -f -o back",
      "rm -r b me.vcf",
    ]) {
      const { code, err } = await cli(
        [...command.split(" "), mode, "--port", port, "--password", "x"],
        { cwd: here },
      );
      assert.is(code, 0, err);
    }
    const client = await connect(port, {
      password: { password: "x", mutual: true },
      checked: mode === "--checked" && "required",
      service: "inbox",
    });
    await client.pullCard();
    await client.capability();
    const abort = new AbortController();
    await client
      .put("a", DATA, { signal: abort.signal, onProgress: (bytes) => bytes && abort.abort() })
      .catch(() => {});
    await client.close();
  }
  const summaries = (await clean(pcap)).join("\n");
  for (const word of [
    "Connect",
    "Unauthorised",
    "Put",
    "Get",
    "Set Path",
    "Action",
    "Abort",
    "Disconnect",
  ])
    assert.match(summaries, word);
});

test("tshark does object to a malformed packet", async () => {
  const pcap = join(tempFolder(), "bad.pcap");
  new Tap({ pcap }).direction(true)(p.hex("820007 480010 01"));
  assert.is((await dissect(pcap)).faults.length, 1);
});

test.run();
