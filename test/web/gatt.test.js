// The page and the GATT service beside the console.
/* global radio, reportError */

import { test } from "uvu";
import * as assert from "uvu/assert";
import { RealTime, simulate } from "tiny-obex/sim";
import * as p from "../support/packets.js";
import { sameBytes } from "../support/rig.js";
import { inChromium, openPage } from "./browser.js";

const { chrome } = inChromium(test);
const DATA = p.sample(16_000);
const MTU = 53;

/** Runs in the page: a navigator.bluetooth with whatever services the board has. */
function installBluetooth() {
  const subscribed = new Map();
  let allowed;
  let writing = false;
  // As in one event of the radio, up to six writes travel together.
  const queue = [];
  const flush = () => queue.length && radio("writes", queue.splice(0));

  function characteristic(service, uuid) {
    async function write(bytes) {
      if (writing) reportError(new Error("An overlapping write"));
      writing = true;
      if (queue.push([service, uuid, [...bytes]]) === 1) setTimeout(flush);
      await (queue.length === 6 && flush());
      writing = false;
    }
    const one = Object.assign(new EventTarget(), {
      writeValueWithResponse: write,
      writeValueWithoutResponse: write,
      startNotifications: () => (subscribed.set(uuid, one), radio("subscribe", service, uuid)),
    });
    return one;
  }

  async function getPrimaryService(service) {
    if (!allowed.includes(service)) throw new DOMException("Not asked for", "SecurityError");
    if (!(await radio("has", service))) throw new DOMException("No such service", "NotFoundError");
    return { getCharacteristic: async (uuid) => characteristic(service, uuid) };
  }

  const device = Object.assign(new EventTarget(), {
    name: "Puck.js 1a2b",
    gatt: {
      connect: () => radio("connect").then(() => ({ getPrimaryService })),
      disconnect: () => void (flush(), subscribed.clear(), radio("disconnect")),
    },
  });
  globalThis.notify = ([uuid, bytes]) => {
    const one = subscribed.get(uuid);
    if (!one) return;
    one.value = new DataView(Uint8Array.from(bytes).buffer);
    one.dispatchEvent(new Event("characteristicvaluechanged"));
  };
  const requestDevice = async ({ optionalServices }) => ((allowed = optionalServices), device);
  Object.defineProperty(navigator, "bluetooth", { value: { requestDevice } });
}

function onBoard(title, options, run) {
  test(title, async () => {
    const time = new RealTime();
    const board = await simulate("espruino", { time, usb: false, storage: 200_000, ...options });
    board.gatt.mtu = MTU;
    const user = await openPage(chrome, installBluetooth);
    const writes = [];
    let link;
    const channel = async (service, uuid) => (await link.channels(service, [uuid]))[0];
    const pending = [];
    const flush = () =>
      user.page
        .evaluate((all) => all.forEach(globalThis.notify), pending.splice(0))
        .catch(() => {});
    const notify = (uuid) => (bytes) =>
      pending.push([uuid, [...bytes]]) === 1 && setImmediate(flush);
    const calls = {
      connect: () => void (link = board.central()),
      disconnect: () => link.release(),
      has: (service) => service.startsWith("6e40") || board.gatt.services().has(service),
      subscribe: async (service, uuid) => (await channel(service, uuid)).subscribe(notify(uuid)),
      async writes(all) {
        for (const [service, uuid, bytes] of all) {
          writes.push(bytes.length);
          await (await channel(service, uuid)).write(Uint8Array.from(bytes));
        }
      },
    };
    await user.page.exposeFunction("radio", (call, ...values) => calls[call](...values));
    try {
      await run({ ...user, board, writes });
      assert.equal([...user.errors, ...board.errors], []);
    } catch (error) {
      error.message += `\nThe page says: ${await user.page.innerText("body")}`;
      throw error;
    } finally {
      time.stop();
      await user.page.close();
    }
  });
}

onBoard(
  "the page finds the service, and fills the MTU with its writes",
  { firmware: "ble", keepConsole: true, browse: true, checked: true },
  async ({ board, press, sees, upload, downloadBy, writes }) => {
    await press("Connect by Bluetooth");
    await sees("There are no files here");
    await upload("a.bin", DATA);
    sameBytes(await downloadBy("Download a.bin"), DATA);
    sameBytes(board.files().get("a.bin"), DATA);
    assert.equal([Math.max(...writes), board.ble.bytesToBoard], [MTU - 3, 0]);
  },
);

onBoard(
  "it installs a password only with a locked console, and logs in to one",
  { code: 'E.setPassword("old"); E.lockConsole();' },
  async ({ page, board, press, sees, answer, upload, writes }) => {
    await page.click("#install summary");
    assert.not(await page.isVisible("#console-password"));
    await page.selectOption("#variant", "gatt-files");
    await page.fill("#new-password", "files");
    await press("Install by Bluetooth");
    await sees("makes a password pointless: give a console password too");
    assert.equal(writes, []);

    await page.fill("#console-password", "new");
    await press("Install by Bluetooth");
    await sees("The console's present password");
    await answer("old");
    await sees("Replace it on the board?");
    await answer();
    await sees("Verifying");
    await sees("installed and verified");
    await upload("a.txt", "works");
    await sees("5 B", "#entries");

    let printed = "";
    board.ble.onData = (bytes) => (printed += Buffer.from(bytes));
    board.ble.write(Buffer.from("\nold\nnew\n"));
    await new Promise((resolve) => board.time.after(50, resolve));
    assert.match(printed, /Invalid password[^]*Invalid password[^]*Logged in/);
  },
);

test.run();
