// The package as a user gets it, outside the checkout. This needs npm's registry.

import fs from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { mustRun, ROOT, run, start, stopAll } from "../support/processes.js";
import { tempFolder } from "../support/rig.js";

const PROGRAM = `
import { HeaderSet, InputStreamBuffer, ObexHelper } from "tiny-obex";
import { bluetoothTransport, chooseBluetoothDevice, ObexClient } from "tiny-obex/browser";
import { connect, sync } from "tiny-obex/node";
import { openMockPort, RealTime, simulate } from "tiny-obex/sim";

export type Boards = [typeof import("tiny-obex/espruino"), typeof import("tiny-obex/kaluma")];
export const inPage = async () => ObexClient.connect(await bluetoothTransport(await chooseBluetoothDevice()));
// @ts-expect-error The types are real ones: a port is not a number.
export const wrong = () => connect(1);
// @ts-expect-error Nor is the mocked port just anything.
export const mocked = async () => (await openMockPort(board.uart)).isOpen.length;

const remote = await connect(process.argv[2], { signal: AbortSignal.timeout(60_000) });
if ((await sync(remote, "hello.txt", ":")).unchanged !== 1) throw new Error("It was sent again");
const stream: ReadableStream<Uint8Array> = remote.getStream("hello.txt");
const time = new RealTime();
const board = await simulate("kaluma", { time, checked: true });
const local = await ObexClient.connect(board.uart.transport());
await local.put("copy.txt", stream);
console.log(new TextDecoder().decode(board.files().get("copy.txt")!), typeof ObexHelper.createHeader, !!HeaderSet, !!InputStreamBuffer);
await Promise.all([remote.close(), local.close()]);
time.stop();
`;

const SOURCES = {
  async "npm pack"() {
    const folder = tempFolder();
    await mustRun("npm", ["pack", "--pack-destination", folder], { cwd: ROOT });
    return join(folder, fs.readdirSync(folder)[0]);
  },
  "a git URL": () => `git+${pathToFileURL(ROOT)}`,
};

test.after.each(stopAll);

for (const [title, source] of Object.entries(SOURCES)) {
  test(`installed from ${title}, the command and the typed library work`, async () => {
    const cwd = tempFolder();
    const bin = (name) => join(cwd, "node_modules/.bin", name);
    fs.writeFileSync(join(cwd, "package.json"), '{ "type": "module" }');
    fs.writeFileSync(join(cwd, "hello.txt"), "hello");
    fs.writeFileSync(join(cwd, "main.ts"), PROGRAM);
    await mustRun(
      "npm",
      ["install", "--no-audit", await source(), "typescript@5.9", "@types/node@20"],
      { cwd, timeout: 600_000 },
    );

    const sim = start(bin("tiny-obex"), ["sim", "--board", "espruino", "--listen", "127.0.0.1:0"], {
      cwd,
    });
    const port = `tcp://${(await sim.prints(/listening on (\S+)\n/))[1]}`;
    await mustRun(bin("tiny-obex"), ["push", "hello.txt", "--port", port], { cwd });
    await mustRun(
      bin("tsc"),
      ["--strict", "--module", "nodenext", "--target", "es2022", "main.ts"],
      { cwd },
    );
    const bundled = ["--module", "esnext", "--moduleResolution", "bundler", "--noEmit"];
    await mustRun(bin("tsc"), ["--strict", ...bundled, "--target", "es2022", "main.ts"], { cwd });
    assert.is(
      await mustRun(process.execPath, ["main.js", port], { cwd }),
      "hello function true true\n",
    );

    assert.is(
      await mustRun(bin("tiny-obex"), ["firmware", "--board", "espruino"], { cwd }),
      fs.readFileSync(join(cwd, "node_modules/tiny-obex/dist/firmware/espruino-uart.js"), "utf8"),
    );
    // noble is there and loads: what is missing is the adapter.
    const env = { BLUETOOTH_HCI_SOCKET_UART_PORT: join(cwd, "none") };
    assert.match((await run(bin("tiny-obex"), ["ports", "--ble"], { cwd, env })).err, "adapter");

    for (const file of [
      "firmware/espruino-ble.js",
      "firmware/kaluma-uart.js",
      "espruino/obex.js",
      "web/index.html",
    ])
      assert.ok(fs.existsSync(join(cwd, "node_modules/tiny-obex/dist", file)), file);
  });
}

test.run();
