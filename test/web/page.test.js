import fs from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { cli } from "../support/processes.js";
import { sameBytes, tempFolder } from "../support/rig.js";
import { inChromium, names, openPage } from "./browser.js";
import { removeLinks } from "./standIns.js";

const DATA = p.sample(12_000);
const BLE = { firmware: "ble", browse: true, checked: true };
const LINKS = [
  ["Bluetooth", "espruino", "ble", BLE],
  ["serial port", "kaluma", "uart", { checked: true }],
];
const { onBoard, chrome } = inChromium(test);

for (const link of LINKS) {
  onBoard("upload, replace, download, rename and delete", link, async (user) => {
    await user.connect();
    await user.sees("There are no files here");
    await user.upload("é.bin", "old");
    await user.sees("3 B", "#entries");
    await user.upload("é.bin", DATA);
    await user.sees("Replace “é.bin”");
    await user.answer();
    await user.sees("12.0 kB", "#entries");
    sameBytes(user.board.files().get("é.bin"), DATA);
    sameBytes(await user.downloadBy("Download é.bin"), DATA);
    await user.press("Rename é.bin");
    await user.answer("b.bin");
    await user.press("Delete b.bin");
    assert.equal(names(user.board), ["b.bin"]);
    await user.answer();
    await user.sees("There are no files here");
    assert.equal(names(user.board), []);
    await user.press("Disconnect");
    await user.connect();
    await user.sees("There are no files here");
  });

  onBoard("a cancelled upload leaves nothing, and the next one works", link, async (user) => {
    await user.connect();
    await user.sees("There are no files here");
    user.after(3000, () => user.sees(/kB of 12.0 kB/).then(() => user.press("Cancel")));
    await user.upload("a.bin", DATA);
    await user.sees("Cancelled");
    await user.upload("b.bin", "next");
    await user.sees("4 B", "#entries");
    assert.equal(names(user.board), ["b.bin"]);
  });

  onBoard("transfers go on from where a lost link cut them", link, async (user) => {
    await user.connect();
    await user.sees("There are no files here");
    for (const transfer of [
      () => user.upload("a.bin", DATA).then(() => user.sees("12.0 kB", "#entries")),
      async () => sameBytes(await user.downloadBy("Download a.bin"), DATA),
    ]) {
      const before = user.traffic();
      user.after(9000, user.loseLink);
      await Promise.all([transfer(), user.sees("The link has dropped")]);
      assert.ok(user.traffic() - before < 1.5 * DATA.length, `${user.traffic() - before} bytes`);
    }
    sameBytes(user.board.files().get("a.bin"), DATA);
  });
}

const MARKUP = `<img src=x onerror="document.title='run'">.html`;

onBoard(
  "a file named like HTML stays text, in folders too",
  ["serial port", "kaluma", "uart", { files: { [MARKUP]: "<b>" } }],
  async (user) => {
    await user.connect();
    await user.sees(MARKUP, "#entries");
    sameBytes(await user.downloadBy(`Download ${MARKUP}`), Buffer.from("<b>"));
    await user.press(`Delete ${MARKUP}`);
    await user.sees(MARKUP, "dialog");
    await user.press("Cancel");
    await user.press("New folder");
    await user.answer("<img>");
    await user.sees("/<img>");
    await user.press("Up");
    await user.sees("<img>/");
    assert.is(await user.page.locator("img").count(), 0);
    assert.is(await user.page.title(), "tiny-obex");
    assert.equal(names(user.board), [MARKUP, "<img>"]);
  },
);

onBoard(
  "the password is asked for until it is right; a dropped file reaches an inbox",
  ["Bluetooth", "espruino", "ble", { firmware: "ble", password: "pä" }],
  async (user) => {
    await user.connect();
    await user.answer("wrong");
    await user.sees("That password is wrong");
    await user.answer("pä");
    await user.sees("This board is an inbox");
    const dataTransfer = await user.page.evaluateHandle(() => {
      const dropped = new globalThis.DataTransfer();
      dropped.items.add(new File(["dropped"], "d.txt"));
      return dropped;
    });
    await user.page.dispatchEvent(".drop", "drop", { dataTransfer });
    await user.sees("Sent", "#transfers");
    sameBytes(user.board.files().get("d.txt"), Buffer.from("dropped"));
  },
);

onBoard(
  "the firmware is installed over the same link, after the old program is saved",
  ["Bluetooth", "espruino", "ble", { code: "var mine = 1;", usb: false }],
  async (user) => {
    await user.connect();
    await user.sees("does not answer OBEX");
    await user.page.selectOption("#variant", "ble-files");
    await user.page.fill("#new-password", "pä");
    assert.is(String(await user.downloadBy("Install by Bluetooth")), "var mine = 1;");
    await user.answer();
    await user.sees("installed and verified");
    await user.upload("a.txt", "works");
    await user.sees("5 B", "#entries");
    await user.press("Disconnect");
    await user.connect();
    await user.sees("This board's password");
  },
);

onBoard(
  "the UART firmware is installed with the pins that are given, which some boards need",
  ["serial port", "espruino", "console", { code: "", boardId: "JOLTJS" }],
  async (user) => {
    await user.page.click("#install summary");
    assert.not(await user.page.isVisible("#tx"));
    await user.page.selectOption("#variant", "uart-files");
    await user.press("Install by serial port");
    await user.sees("no usual pins for Serial1");
    await user.page.fill("#tx", "d2");
    await user.press("Install by serial port");
    await user.sees("Give two pins");
    await user.page.fill("#rx", "D3");
    await user.press("Install by serial port");
    await user.sees("installed and verified");
    assert.is(JSON.stringify(user.board.uartSettings), '{"baud":115200,"tx":"D2","rx":"D3"}');
  },
);

for (const width of [320, 1280]) {
  test(`${width} pixels wide: a browser without links is told which to use, and can try the simulated board`, async () => {
    const user = await openPage(chrome, removeLinks, width);
    const fits = async () =>
      assert.is(await user.page.evaluate("document.documentElement.scrollWidth"), width);
    await user.sees("has no Web Serial");
    assert.ok(await user.page.isDisabled("#bluetooth"));
    await user.page.click("summary");
    await fits();
    await user.press("Try with a simulated board");
    await user.sees("welcome.txt");
    await user.upload("w".repeat(24) + ".bin", DATA);
    sameBytes(await user.downloadBy(`Download ${"w".repeat(24)}.bin`), DATA);
    await user.upload("w".repeat(25) + ".bin", DATA);
    await user.sees("is too long");
    await fits();
    await user.answer(".obex" + "w".repeat(23));
    await user.page.locator("#transfers .problem").waitFor();
    await fits();
    assert.equal(user.errors, []);
    await user.page.close();
  });
}

const CHROME = "AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36";

test("each system is told what gives it Bluetooth, and a missing adapter is named", async () => {
  const noAdapter = () =>
    Object.defineProperty(navigator, "bluetooth", {
      value: { getAvailability: async () => false },
    });
  for (const [system, script, advice] of [
    ["X11; Linux x86_64", removeLinks, "is off until you turn on chrome://flags/"],
    ["Linux; Android 10; K", removeLinks, "Chrome and Samsung Internet have it on Android"],
    ["iPhone; CPU iPhone OS 18_0 like Mac OS X", removeLinks, "Bluefy"],
    ["Windows NT 10.0; Win64; x64", removeLinks, "Chrome and Edge have it on Windows and macOS"],
    ["Windows NT 10.0; Win64; x64", noAdapter, "finds no Bluetooth adapter"],
  ]) {
    const user = await openPage(chrome, script, 390, {
      userAgent: `Mozilla/5.0 (${system}) ${CHROME}`,
    });
    await user.sees(advice, "#advice");
    await user.page.close();
  }
});

test("the server gives the page's files and no others", async () => {
  assert.is(
    await (await fetch(chrome.url + "style.css")).text(),
    fs.readFileSync("host/web/style.css", "utf8"),
  );
  for (const path of ["..%2f..%2fpackage.json", "firmware", "/"])
    assert.is((await fetch(chrome.url + path)).status, 404);
});

test("--out writes the site for another host, and into no folder that has files", async () => {
  const folder = tempFolder();
  assert.is((await cli(["web", "--out", folder])).code, 0);
  for (const path of ["index.html", "main.js", "firmware/ble-files.js"])
    assert.is(
      fs.readFileSync(`${folder}/${path}`, "utf8"),
      await (await fetch(chrome.url + path)).text(),
    );
  assert.match((await cli(["web", "--out", folder])).err, "is not empty");
});

test.run();
