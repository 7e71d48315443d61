// The page while files are on their way.
/* global scrollTo */

import { test } from "uvu";
import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { espruino, inChromium, kaluma, names, textOf } from "./browser.js";

const { onBoard } = inChromium(test);

const BIG = p.sample(6000);

function choose({ page }, files) {
  const fileOf = ([name, bytes]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(bytes) });
  return page.setInputFiles("#picker", Object.entries(files).map(fileOf));
}

/** Connects and uploads. Gives what lets the link go on, once it has stopped inside a BIG file. */
async function stalledUpload(user, files) {
  await user.connect();
  await user.sees("kB free");
  const paused = user.pauseAfter(3000);
  await choose(user, files);
  return paused;
}

for (const [button, content] of [
  ["#agree", "second"],
  ["#decline", "first"],
]) {
  onBoard(
    `a queued file is replaced only if the user agrees: ${content}`,
    kaluma({}),
    async (user) => {
      const { page } = user;
      const goOn = await stalledUpload(user, { a: BIG, b: BIG, c: "", d: "", "n.txt": "first" });
      await user.upload("n.txt", "second");
      await user.sees("n.txt", "#running");
      const paused = user.pauseAfter(6000);
      goOn();
      const goOnAgain = await paused;
      await user.sees("Replace “n.txt”, which is still on its way");
      await page.click(button);
      goOnAgain();
      await user.sees("5 of 5 uploaded");
      await page.locator("#running li").first().waitFor({ state: "detached" });
      assert.is(textOf(user.board, "n.txt"), content);
    },
  );
}

onBoard("no file is renamed to a name that is queued", kaluma({ old: "kept" }), async (user) => {
  const goOn = await stalledUpload(user, { a: BIG, new: "queued" });
  await user.press("Rename old");
  await user.answer("new");
  await user.page.locator("#dialog").waitFor({ state: "hidden" });
  goOn();
  await user.sees("“new” is on its way");
  await user.sees("2 of 2 uploaded");
  assert.equal([textOf(user.board, "old"), textOf(user.board, "new")], ["kept", "queued"]);
});

onBoard("the list fills, in order, as files arrive", espruino({ "b.txt": "1" }), async (user) => {
  const goOn = await stalledUpload(user, { "c.txt": "22", "a.txt": "333", "z.bin": BIG });
  const rows = () => user.page.locator("#entries :is(.name, .note)").allTextContents();
  assert.equal(await rows(), ["a.txt", "3 B", "b.txt", "1 B", "c.txt", "2 B"]);
  goOn();
  await user.sees("3 of 3 uploaded");
  assert.equal((await rows()).slice(6), ["z.bin", "6.0 kB"]);
});

onBoard("a waiting transfer is cancelled at once", kaluma({ a: "1" }), async (user) => {
  const goOn = await stalledUpload(user, { big: BIG });
  await user.press("Download a");
  await user.page.locator("#running .waiting", { hasText: /^a/ }).getByText("Cancel").click();
  await user.sees("Cancelled");
  goOn();
  await user.sees("Sent");
  assert.equal(names(user.board), ["a", "big"]);
});

onBoard("the tab asks before it closes, in mid-transfer only", kaluma({}), async (user) => {
  const goOn = await stalledUpload(user, { big: BIG });
  assert.ok(await user.asksBeforeClosing());
  goOn();
  await user.sees("Sent");
  assert.not(await user.asksBeforeClosing());
});

onBoard(
  "the tab asks during an installation too",
  ["serial port", "espruino", "console", { code: "" }],
  async (user) => {
    await user.page.click("#install summary");
    await user.page.selectOption("#variant", "uart-files");
    const paused = user.pauseAfter(5000);
    await user.press("Install by serial port");
    const goOn = await paused;
    assert.ok(await user.asksBeforeClosing());
    goOn();
    await user.sees("installed and verified");
    assert.not(await user.asksBeforeClosing());
  },
);

const TWENTY = Object.fromEntries([..."abcdefghijklmnopqrst"].map((name) => [`${name}.txt`, "1"]));

onBoard(
  "on a phone, the running transfer's Cancel is always in view",
  kaluma(TWENTY),
  async (user) => {
    const { page } = user;
    await user.connect();
    await user.sees("t.txt");
    const paused = user.pauseAfter(6000);
    await choose(user, { ".obex1": "", ".obex2": "", ".obex3": "", big: p.sample(20_000) });
    const goOn = await paused;
    assert.equal(await page.locator("#outcomes .name").allTextContents(), [".obex1 and 2 more"]);
    const cancel = page.locator("#running li", { hasText: "big" }).getByText("Cancel");
    const isOnTop = (button) => {
      const { left, right, top, bottom } = button.getBoundingClientRect();
      return [top + 2, bottom - 2].every(
        (y) => button.ownerDocument.elementFromPoint((left + right) / 2, y) === button,
      );
    };
    for (const [width, height] of [
      [320, 568],
      [640, 300],
    ]) {
      await page.setViewportSize({ width, height });
      for (const y of [0, 500, 99_999]) {
        await page.evaluate((top) => scrollTo(0, top), y);
        assert.ok(await cancel.evaluate(isOnTop), `${width} wide, scrolled to ${y}`);
      }
    }
    await cancel.click();
    goOn();
    await user.sees("Cancelled");
  },
);

test.run();
