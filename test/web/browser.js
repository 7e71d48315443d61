// Debian's Chromium with the page in it, wired to a simulated board.

import fs from "node:fs";
import * as assert from "uvu/assert";
import { chromium } from "playwright-core";
import { RealTime, simulate } from "tiny-obex/sim";
import { listening, mustRun, stopAll } from "../support/processes.js";
import { installStandIns } from "./standIns.js";

async function launch() {
  const executablePath = (await mustRun("sh", ["-c", "command -v chromium"])).trim();
  const { address } = await listening(["web"]);
  // It resolves no name, so it reaches nothing but the page.
  const args = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"];
  return { browser: await chromium.launch({ executablePath, args }), url: `http://${address}/` };
}

/** @param options Playwright's for a context. A service worker has all the firmware built. */
export async function openPage({ browser, url }, script, width = 390, options = {}) {
  const viewport = { width, height: 720 };
  const page = await browser.newPage({ viewport, serviceWorkers: "block", ...options });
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
    /** Drops real files and folders, as a file manager does. */
    async drop(...files) {
      const devTools = await page.context().newCDPSession(page);
      const data = { items: [], files, dragOperationsMask: 1 };
      for (const type of ["dragEnter", "dragOver", "drop"])
        await devTools.send("Input.dispatchDragEvent", { type, x: 100, y: 100, data });
    },
    async answer(text) {
      if (text) await page.fill("#answer", text);
      await page.click("#agree");
    },
    /** Whether the browser asks before it closes the tab. If so, the tab stays. */
    async asksBeforeClosing() {
      const asked = new Promise((resolve) => {
        page.once("dialog", (dialog) => dialog.dismiss().then(() => resolve(true)));
        page.once("close", () => resolve(false));
      });
      // Playwright's own `close` would take the page's context down without asking.
      await (await page.context().newCDPSession(page)).send("Page.close").catch(() => {});
      return asked;
    },
    async downloadBy(name) {
      const [download] = await Promise.all([page.waitForEvent("download"), press(name)]);
      return fs.readFileSync(await download.path());
    },
  };
}

/** @param wireName "ble", "uart" or "console" */
async function pageWithBoard(chrome, name, wireName, options) {
  const time = new RealTime();
  const board = await simulate(name, { time, storage: 200_000, ...options });
  for (const path of Object.keys(options?.files ?? {}))
    for (const { index } of path.matchAll(/\//g)) board.setFile(path.slice(0, index), null);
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
    /** Stops the link after so many more bytes. Gives what lets it go on, once it stands still. */
    pauseAfter(bytes) {
      return new Promise((paused) => {
        link.trap = { at: traffic() + bytes, action: () => new Promise((goOn) => paused(goOn)) };
      });
    },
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

export const espruino = (files) => [
  "Bluetooth",
  "espruino",
  "ble",
  { firmware: "ble", browse: true, checked: true, files },
];
export const kaluma = (files) => ["serial port", "kaluma", "uart", { files }];

export const names = (board) => [...board.files().keys()].sort();
export const textOf = (board, path) => String(Buffer.from(board.files().get(path)));

/** Gives a suite one browser, and `onBoard` for a test with a page and a board of its own. */
export function inChromium(test) {
  const chrome = {};
  test.before(async () => Object.assign(chrome, await launch()));
  test.after(async () => (await chrome.browser?.close(), stopAll()));
  function onBoard(title, [link, ...board], run) {
    if (!new RegExp(process.env.SCENARIO ?? "").test(`${link}: ${title}`)) return;
    test(`${link}: ${title}`, async () => {
      const user = await pageWithBoard(chrome, ...board);
      try {
        await run({ ...user, connect: () => user.press(`Connect by ${link}`) });
        assert.equal([...user.errors, ...user.board.errors], []);
      } finally {
        await user.stop();
      }
    });
  }
  return { chrome, onBoard };
}
