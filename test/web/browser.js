// Debian's Chromium with the page in it, wired to a simulated board.

import fs from "node:fs";
import { chromium } from "playwright-core";
import { RealTime, simulate } from "tiny-obex/sim";
import { listening, mustRun } from "../support/processes.js";
import { installStandIns } from "./standIns.js";

export async function launch() {
  const executablePath = (await mustRun("sh", ["-c", "command -v chromium"])).trim();
  const { address } = await listening(["web"]);
  // It resolves no name, so it reaches nothing but the page.
  const args = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"];
  return { browser: await chromium.launch({ executablePath, args }), url: `http://${address}/` };
}

export async function openPage({ browser, url }, script, width = 390) {
  const page = await browser.newPage({ viewport: { width, height: 720 } });
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.setDefaultTimeout(60_000);
  await page.addInitScript(script);
  await page.goto(url);
  const press = (name) => page.getByRole("button", { name, exact: true }).click();
  return {
    page,
    errors,
    press,
    sees: (text, where = "body") =>
      page.locator(where).getByText(text).filter({ visible: true }).first().waitFor(),
    upload: (name, bytes) =>
      page.setInputFiles("#picker", { name, mimeType: "text/plain", buffer: Buffer.from(bytes) }),
    async answer(text) {
      if (text) await page.fill("#answer", text);
      await page.click("#agree");
    },
    async downloadBy(name) {
      const [download] = await Promise.all([page.waitForEvent("download"), press(name)]);
      return fs.readFileSync(await download.path());
    },
  };
}

/** @param wireName "ble", "uart" or "console" */
export async function pageWithBoard(chrome, name, wireName, options) {
  const time = new RealTime();
  const board = await simulate(name, { time, storage: 200_000, ...options });
  const wire = board[wireName];
  const view = await openPage(chrome, installStandIns);
  const inPage = (action, value) => view.page.evaluate(action, value).catch(() => {});
  const link = { up: false, refusals: 0, trap: undefined };
  const disconnect = () => ((link.up = false), wireName === "ble" && board.disconnectBle());
  const spring = () => {
    const { at, action } = link.trap ?? {};
    if (!(wire.bytesToBoard + wire.bytesToHost >= at)) return;
    link.trap = undefined;
    return action();
  };

  let pending = [];
  wire.onData = (bytes) => {
    if (link.up && pending.push([...bytes]) === 1)
      setImmediate(() => inPage((chunks) => globalThis.receive(chunks), pending.splice(0)));
  };
  await view.page.exposeFunction("board", async (call, value) => {
    if (call === "disconnect") return disconnect();
    if (call === "write") return (await spring(), link.up && wire.write(Uint8Array.from(value)));
    link.up = link.refusals-- <= 0;
    if (link.up && wireName === "ble") board.connectBle();
    return link.up;
  });

  const traffic = () => wire.bytesToBoard + wire.bytesToHost;
  return {
    ...view,
    board,
    traffic,
    /** The link stands still, after so many more bytes, until the action is done. */
    after: (bytes, action) => (link.trap = { at: traffic() + bytes, action }),
    /** The first attempt to connect again fails too. */
    loseLink() {
      disconnect();
      pending = [];
      link.refusals = 1;
      return inPage(() => globalThis.loseLink());
    },
    stop: () => (time.stop(), view.page.close()),
  };
}
