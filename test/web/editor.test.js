import { test } from "uvu";
import * as assert from "uvu/assert";
import { espruino, inChromium, kaluma, names, textOf } from "./browser.js";

const { onBoard } = inChromium(test);

async function edit(user, name, text) {
  await user.press(`View ${name}`);
  await user.press("Edit");
  const before = await user.page.inputValue("#editor-text");
  await user.page.fill("#editor-text", text);
  return before;
}

const closed = ({ page }) => page.locator("#editor").waitFor({ state: "hidden" });

for (const link of [espruino, kaluma]) {
  const files = { "a.txt": "é=1\n", "dos.ini": "\ufeffa=1\r\nb=2\r\n" };

  onBoard("an edited file keeps its line ends and its mark", link(files), async (user) => {
    await user.connect();
    for (const [name, shown, stored] of [
      ["a.txt", "é=1\n", "€\nx"],
      ["dos.ini", "a=1\nb=2\n", "\ufeff€\r\nx"],
    ]) {
      assert.is(await edit(user, name, "€\nx"), shown);
      await user.press("Save");
      await closed(user);
      assert.is(textOf(user.board, name), stored);
    }
  });

  onBoard(
    "a change on the board, of the same size, is not overwritten",
    link(files),
    async (user) => {
      await user.connect();
      await edit(user, "a.txt", "mine");
      user.board.setFile("a.txt", Buffer.from("é=2\n"));
      await user.press("Save");
      await user.sees("“a.txt” has changed on the board");
      await user.page.click("#decline");
      await user.sees("Not saved", "#editor");
      await user.press("Save");
      await user.answer("A.txt");
      await user.sees("“A.txt” exists");
      await user.answer();
      await closed(user);
      assert.equal([textOf(user.board, "a.txt"), textOf(user.board, "a-1.txt")], ["é=2\n", "mine"]);
      await user.sees("a-1.txt", "#entries");
      await user.sees("Saved as “a-1.txt”", "#outcomes");
    },
  );
}

onBoard(
  "a save that a lost link has cut compares again",
  espruino({ "a.txt": "1" }),
  async (user) => {
    await user.connect();
    await edit(user, "a.txt", "x".repeat(5000));
    user.after(2500, () =>
      user.loseLink().then(() => user.board.setFile("a.txt", Buffer.from("2"))),
    );
    await user.press("Save");
    await user.sees("Not saved", "#editor");
    await user.press("Save");
    await user.sees("has changed on the board");
    assert.is(textOf(user.board, "a.txt"), "2");
  },
);

onBoard(
  "a file that has gone meanwhile comes back only if asked",
  espruino({ "a.txt": "1" }),
  async (user) => {
    await user.connect();
    await edit(user, "a.txt", "mine");
    user.board.storage.files.delete("a.txt");
    await user.press("Save");
    await user.sees("“a.txt” has gone from the board");
    assert.equal(names(user.board), []);
    await user.answer();
    await closed(user);
    assert.is(textOf(user.board, "a.txt"), "mine");
  },
);

onBoard("unsaved text is given up only on purpose", espruino({ "a.txt": "1" }), async (user) => {
  const { page } = user;
  await user.connect();
  await edit(user, "a.txt", "mine");
  assert.ok(await user.asksBeforeClosing());
  await page.keyboard.press("Escape");
  await user.sees("Discard your changes?");
  await page.click("#decline");
  assert.is(await page.inputValue("#editor-text"), "mine");
  await user.press("Close");
  await user.answer();
  await closed(user);
  assert.equal([names(user.board), textOf(user.board, "a.txt")], [["a.txt"], "1"]);
  assert.not(await user.asksBeforeClosing());
});

const UNFIT = {
  "latin.txt": Buffer.from("caf\xe9", "latin1"),
  "mixed.txt": "a\r\nb\n",
  "wide.txt": Buffer.from("\ufeffab", "utf16le"),
  "long.txt": "x".repeat(64_001),
};

onBoard("a text that saving would spoil cannot be edited", kaluma(UNFIT), async (user) => {
  await user.connect();
  for (const name of Object.keys(UNFIT)) {
    await user.press(`View ${name}`);
    await user.sees(name === "long.txt" ? "These are the first" : "cannot be edited here");
    assert.not(await user.page.isVisible("#edit"), name);
    await user.press("Close");
  }
});

test.run();
