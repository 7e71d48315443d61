// Whole folders: as a zip, which Info-ZIP's unzip judges, and deleted.

import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { mustRun } from "../support/processes.js";
import { tempFolder } from "../support/rig.js";
import { espruino, inChromium, kaluma, names } from "./browser.js";

const { onBoard } = inChromium(test);

/** Each path's content, or null for a folder. */
async function unzipped(bytes) {
  const [zip, folder] = [join(tempFolder(), "a.zip"), tempFolder()];
  fs.writeFileSync(zip, bytes);
  await mustRun("env", ["LC_ALL=C.UTF-8", "unzip", "-q", zip, "-d", folder]);
  const read = (at) => (fs.statSync(at).isFile() ? fs.readFileSync(at, "latin1") : null);
  const paths = fs.readdirSync(folder, { recursive: true });
  for (const path of paths) {
    const stats = fs.statSync(join(folder, path));
    assert.is(stats.mode & 0o777, stats.isFile() ? 0o644 : 0o755, path);
  }
  return Object.fromEntries(paths.map((path) => [path, read(join(folder, path))]));
}

const DATA = p.sample(5000);
const TREE = {
  "logs/a.bin": DATA,
  "logs/2025/é €.csv": "1,2",
  "logs/2025/empty": "",
  "top.txt": "top",
};
const LOGS = {
  logs: null,
  "logs/a.bin": Buffer.from(DATA).toString("latin1"),
  "logs/2025": null,
  "logs/2025/é €.csv": "1,2",
  "logs/2025/empty": "",
};

onBoard("a folder, or the whole board, comes as a zip", kaluma(TREE), async (user) => {
  await user.connect();
  assert.equal(await unzipped(await user.downloadBy("Download logs")), LOGS);
  await user.sees("logs.zip", "#outcomes");
  await user.press("New folder");
  await user.answer("void");
  await user.sees("/void");
  await user.press("Up");
  await user.sees("top.txt");
  const all = Object.entries({ ...LOGS, "top.txt": "top", void: null });
  assert.equal(await unzipped(await user.downloadBy("Download all")), {
    board: null,
    ...Object.fromEntries(all.map(([path, content]) => [`board/${path}`, content])),
  });
});

onBoard("a zip survives a lost link", espruino({ "a.bin": DATA, "b.txt": "b" }), async (user) => {
  await user.connect();
  await user.sees("b.txt");
  user.after(3000, user.loseLink);
  assert.equal(await unzipped(await user.downloadBy("Download all")), {
    board: null,
    "board/a.bin": LOGS["logs/a.bin"],
    "board/b.txt": "b",
  });
});

onBoard(
  "a zip that lacks a file says so",
  kaluma({ "a.bin": DATA, "b.txt": "2", "c.txt": "3" }),
  async (user) => {
    await user.connect();
    await user.sees("b.txt");
    user.after(3000, () => user.board.setFile("b.txt", null));
    const zip = await unzipped(await user.downloadBy("Download all"));
    assert.equal(Object.keys(zip).sort(), ["board", "board/a.bin", "board/c.txt"]);
    await user.sees("b.txt", "#outcomes");
    await user.sees("Saved, but without 1 item", "#outcomes");
  },
);

onBoard("a full folder is deleted after a question that counts it", kaluma(TREE), async (user) => {
  const before = names(user.board);
  await user.connect();
  await user.press("Delete logs");
  await user.sees("Delete “logs” from the board, with the 3 files and 1 folder in it?");
  await user.page.click("#decline");
  await user.press("Delete logs");
  await user.sees("with the 3 files");
  assert.equal(names(user.board), before);
  await user.answer();
  await user.page.locator("#entries").getByText("logs/").waitFor({ state: "detached" });
  assert.equal(names(user.board), ["top.txt"]);
});

onBoard("a file that comes after that question is kept", kaluma(TREE), async (user) => {
  await user.connect();
  await user.press("Delete logs");
  await user.sees("with the 3 files");
  user.board.setFile("logs/2025/new", Buffer.from("new"));
  await user.answer();
  await user.sees("logs/2025 and 1 more");
  await user.sees("The folder is not empty");
  assert.equal(names(user.board), ["logs", "logs/2025", "logs/2025/new", "top.txt"]);
});

test.run();
