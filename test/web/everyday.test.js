// The page beyond one transfer: room, folders, names, previews, layout and the keyboard.
/* global document */

import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { folderWith, many } from "../host/support.js";
import * as p from "../support/packets.js";
import { espruino, inChromium, kaluma, names, openPage } from "./browser.js";
import { removeLinks } from "./standIns.js";

const { onBoard, chrome } = inChromium(test);

const offers = (page) => page.locator("#board button").filter({ visible: true }).allTextContents();
const focusIs = (page, name) =>
  page.getByRole("button", { name, exact: true }).and(page.locator(":focus")).waitFor();

for (const link of [espruino, kaluma]) {
  onBoard(
    "the page shows the room that is left, and only what the board can do",
    link({}),
    async (user) => {
      const free = async () => parseFloat(await user.page.textContent("#free"));
      await user.connect();
      await user.sees("kB free");
      const before = await free();
      await user.upload("a.bin", p.sample(8000));
      await user.sees("8.0 kB", "#entries");
      await user.page.locator("#free", { hasNotText: before.toFixed(1) }).waitFor();
      assert.is(Math.round(before - (await free())), 8);
      const forFolders = (await offers(user.page)).filter((text) => /folder/.test(text));
      assert.equal(forFolders, link === kaluma ? ["Upload a folder", "New folder"] : []);
    },
  );

  onBoard("an old error goes away", link({ "a.txt": "1", "b.txt": "2" }), async (user) => {
    await user.connect();
    await user.sees("b.txt");
    await user.upload(".obex.txt", "x");
    await user.sees("Names that start with");
    await user.press("Rename a.txt");
    await user.answer("b.txt");
    await user.sees("The destination exists");
    await user.downloadBy("Download a.txt");
    assert.is(await user.page.locator(".problem").count(), 0);
  });

  onBoard(
    "the keyboard keeps its place",
    link({ "a.txt": "1", "b.txt": "2", "c.txt": "3" }),
    async (user) => {
      const { page } = user;
      const enterOn = (name) => page.getByRole("button", { name, exact: true }).press("Enter");
      await user.connect();
      await focusIs(page, "Upload files");
      await enterOn("Rename a.txt");
      await page.fill("#answer", "z.txt");
      await page.keyboard.press("Enter");
      await focusIs(page, "Rename z.txt");
      await enterOn("Delete c.txt");
      await enterOn("Delete");
      await focusIs(page, "View z.txt");
      await page.keyboard.press("Enter");
      await user.sees("1", "#preview");
      await page.keyboard.press("Escape");
      await user.upload("a.txt", "new");
      await user.sees("3 B", "#entries");
      await focusIs(page, "View z.txt");
      await enterOn("Disconnect");
      await focusIs(page, `Connect by ${link({})[0]}`);
    },
  );
}

const READ_ONLY = `var obex = require("obex");
  require("obex-files").files(obex.uart(Serial1, 115200), { readOnly: true });`;

onBoard(
  "a read-only board offers no change",
  ["serial port", "espruino", "uart", { code: READ_ONLY, files: { "a.txt": "1" } }],
  async (user) => {
    await user.connect();
    await user.sees("a.txt");
    assert.equal(await offers(user.page), [
      "Disconnect",
      "Download all",
      "Refresh",
      "View",
      "Download",
    ]);
    await user.press("View a.txt");
    await user.sees("1", "#preview");
    assert.not(await user.page.isVisible("#edit"));
  },
);

const LONG = "é".repeat(20) + ".txt";

onBoard(
  "a long name gets a shorter one, which is free",
  espruino({ ["é".repeat(12) + ".txt"]: "1" }),
  async (user) => {
    await user.connect();
    await user.sees("1 B", "#entries");
    await user.upload(LONG, "22");
    await user.sees("at most 28 bytes");
    assert.is(await user.page.inputValue("#answer"), "é".repeat(11) + "-1.txt");
    await user.answer();
    await user.sees("2 B", "#entries");
    assert.equal(names(user.board), ["é".repeat(11) + "-1.txt", "é".repeat(12) + ".txt"]);
  },
);

onBoard("dropped folders are uploaded, and a bad item stops nothing", kaluma({}), async (user) => {
  const lots = Object.fromEntries(
    many(105, (index) => `site/z/${index} `)
      .trim()
      .split(" ")
      .map((path) => [path, "1"]),
  );
  const root = folderWith({
    "site/.obex-dir/x": "",
    "site/big": p.sample(300_000),
    "site/void": null,
    ...lots,
    top: "2",
  });
  await user.connect();
  await user.sees("There are no files here");
  await user.drop(join(root, "site"), join(root, "top"));
  await user.sees("106 of 107 uploaded");
  await user.sees("Names that start with", "#transfers");
  await user.sees("storage is full", "#transfers");
  assert.equal(
    names(user.board),
    ["site", "site/void", "site/z", ...Object.keys(lots), "top"].sort(),
  );
  await user.sees("site/", "#entries");
  await user.page.setInputFiles(
    "#folder-picker",
    join(folderWith({ "site/z/0": "new", "site/y/a": "" }), "site"),
  );
  await user.sees("Replace “site/z/0”");
  await user.answer();
  await user.sees("2 of 2 uploaded");
  assert.equal(
    [
      String(Buffer.from(user.board.files().get("site/z/0"))),
      names(user.board).includes("site/y/a"),
    ],
    ["new", true],
  );
  await user.page.getByRole("button", { name: "Open site" }).press("Enter");
  await focusIs(user.page, "Open void");
  await user.page.getByRole("button", { name: "Up", exact: true }).press("Enter");
  await focusIs(user.page, "Open site");
});

onBoard(
  "a board without folders is offered a folder's files, and none replaces another",
  espruino({}),
  async (user) => {
    await user.connect();
    await user.sees("There are no files here");
    await user.drop(
      join(folderWith({ "site/a.txt": "1", "site/b.js": "", "site/in/a.txt": "2" }), "site"),
    );
    await user.sees("This board has no folders");
    await user.answer();
    await user.sees("Another of these files");
    await user.answer();
    await user.sees("2 of 3 uploaded");
    assert.equal(names(user.board), ["a-1.txt", "a.txt"]);
  },
);

onBoard("a folder's litter is left out, and the page says so", kaluma({}), async (user) => {
  const litter = [".DS_Store", ".a.txt.swp", "._a.txt", "a.txt~", "in/#b#", "in/Thumbs.db"];
  const kept = [".gitignore", "a.txt", "in/#1.txt", "in/film.swf", "in/git"];
  const paths = [".git/HEAD", ".git/refs/main", ...litter, ...kept];
  const site = join(folderWith(Object.fromEntries(paths.map((at) => [`site/${at}`, "1"]))), "site");
  const expected = ["site", "site/in", ...kept.map((path) => `site/${path}`)].sort();
  await user.connect();
  await user.sees("There are no files here");
  for (const give of [
    () => user.drop(site),
    () => user.page.setInputFiles("#folder-picker", site).then(() => user.answer()),
  ]) {
    await give();
    await user.sees("5 of 5 uploaded");
    assert.equal(names(user.board), expected);
    await user.page.getByText("Left out, as litter").click();
    assert.equal(
      (await user.page.locator(".each p").allInnerTexts()).sort(),
      [".git", ...litter].map((path) => `site/${path}`).sort(),
    );
  }
  await user.drop(join(site, "a.txt~"));
  await user.sees("a.txt~", "#entries");
});

const SCRIPT = "<script>document.title = top.document.title = 'run'</script>";
const SHOWN = {
  "a.html": `${SCRIPT}\u202e<b>é</b>`,
  "b.svg": `<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7">${SCRIPT}<image href="/loaded"/></svg>`,
  "c.png": fs.readFileSync("docs/page.png"),
  "d.png": SCRIPT,
  "e.txt": "a\0b",
  "f.bin": "1",
};

for (const link of [espruino, kaluma]) {
  onBoard("text and pictures are shown, and run and load nothing", link(SHOWN), async (user) => {
    const { page } = user;
    const loaded = [];
    page.on("request", (request) => request.url().startsWith("http") && loaded.push(request.url()));
    const view = async (name, read) => {
      await user.press(`View ${name}`);
      await user.sees(name, "#preview");
      const seen = await page.locator("#preview-content > :last-child").evaluate(read);
      await user.press("Close");
      return seen;
    };
    const [text, width] = [(one) => one.textContent, (one) => one.naturalWidth];
    await user.connect();
    assert.is(await view("a.html", text), `${SCRIPT}\\u202e<b>é</b>`);
    assert.is(await view("b.svg", width), 7);
    assert.is(await view("c.png", width), SHOWN["c.png"].readUInt32BE(16));
    assert.match(await view("d.png", text), "no picture");
    assert.match(await view("e.txt", text), "not text");
    assert.is(await page.getByRole("button", { name: "View f.bin" }).count(), 0);
    assert.equal([await page.title(), loaded], ["tiny-obex", []]);
  });
}

onBoard(
  "of a long text only the start is fetched",
  kaluma({ "log.csv": "1,2\n".repeat(40_000) }),
  async (user) => {
    await user.connect();
    await user.press("View log.csv");
    await user.sees("These are the first 64.0 kB");
    assert.ok(user.traffic() < 70_000, `${user.traffic()} bytes`);
  },
);

/** Runs in the page: the buttons that something covers, and the rows that something cuts. */
function flaws() {
  const found = [];
  for (const button of document.querySelectorAll("main button")) {
    if (!button.offsetParent) continue;
    // At the very top, where a sticky message would be.
    button.scrollIntoView({ block: "start" });
    const { left, right, top, bottom } = button.getBoundingClientRect();
    const corners = [
      [left + 6, top + 6],
      [right - 6, bottom - 6],
    ];
    if (corners.some(([x, y]) => document.elementFromPoint(x, y) !== button))
      found.push(button.textContent);
  }
  for (const one of document.querySelectorAll("main ul, main li, main button"))
    if (one.scrollHeight > one.clientHeight + 1 || one.scrollWidth > one.clientWidth + 1)
      found.push(one.textContent);
  return found;
}

test("the simulated board needs no build, and at 320 pixels nothing is covered or cut", async () => {
  const user = await openPage(chrome, removeLinks, 320);
  const [firmware] = await Promise.all([
    user.page.waitForResponse(/firmware\//),
    user.press("Try with a simulated board"),
  ]);
  assert.is(await firmware.text(), fs.readFileSync("dist/firmware/espruino-uart.js", "utf8"));
  await user.sees("welcome.txt");
  await user.press("Rename welcome.txt");
  const root = folderWith(
    Object.fromEntries(
      [..."abcdefgh"].flatMap((name) => [
        [`${name}.js`, ""],
        [`${name}.txt`, ""],
      ]),
    ),
  );
  await user.drop(...fs.readdirSync(root).map((name) => join(root, name)));
  await user.sees("8 of 16 uploaded");
  await user.answer("welcome.js");
  await user.page.locator("#status.problem").waitFor();
  assert.is(await user.page.locator("#transfers .problem").count(), 2);
  await user.page.getByText("a.js and 7 more").click();
  await user.sees('a file called "h.js"');
  assert.equal(await user.page.evaluate(flaws), []);
  await user.page.close();
});

test.run();
