// Runs on the model and on real Kaluma: a file changes while it is read. See rewrites.js.
import { storage } from "tiny-obex/kaluma";

const fs = require("fs");
const store = storage();
const SIZE = 12000;

function filled(size, value, changedAt) {
  const bytes = new Uint8Array(size).fill(value);
  if (changedAt !== undefined) bytes[changedAt] = 99;
  return bytes;
}
const OLD = filled(SIZE, 1);
const PIECE = filled(1000, 1);

function append() {
  const fd = fs.open("/a", "a");
  fs.write(fd, filled(10, 2), 0, 10);
  fs.close(fd);
}

/** With the volume nearly full, this goes round all free blocks. */
function churn() {
  const block = filled(300, 7);
  for (let count = 0; count < 14; count++) fs.writeFile("/other", block);
}

function asPeer(bytes) {
  const sink = store.create("a", bytes.length);
  sink.write({ bytes, start: 0, end: bytes.length, drain() {} });
  sink.commit(() => {});
}

/** Reads the file in pieces, with `change` after ten of twelve, or after `early` ones. */
function viaStore(change, early = 10, prepare = () => {}) {
  fs.writeFile("/a", OLD);
  const prepared = prepare();
  const stream = store.open("a");
  const piece = new Uint8Array(1000);
  try {
    for (let count = 0; count < 12; count++) {
      if (count === early) change(prepared);
      if (stream.read(piece, 0, 1000) !== 1000 || btoa(piece) !== btoa(PIECE)) return "mixed";
    }
    return stream.read(piece, 0, 1000) < 0 ? "old" : "longer";
  } catch (error) {
    return error.code === 0xc9 ? "conflict" : String(error);
  } finally {
    stream.close();
  }
}

function viaHandle(change) {
  fs.writeFile("/a", OLD);
  const fd = fs.open("/a", "r");
  const piece = new Uint8Array(1000);
  change();
  try {
    fs.read(fd, piece, 0, 1000, SIZE - 1000);
    return btoa(piece) === btoa(PIECE) ? "old" : "spoilt";
  } catch {
    return "spoilt";
  } finally {
    fs.close(fd);
  }
}

const rewrite = (bytes) => () => fs.writeFile("/a", bytes);

const CASES = {
  fill() {
    const fd = fs.open("/ballast", "w");
    for (let count = 0; count < 39; count++) fs.write(fd, OLD, 0, SIZE);
    fs.close(fd);
    return "done";
  },
  "littlefs, rewritten": () => viaHandle(rewrite(filled(SIZE, 2))),
  "littlefs, rewritten and reused": () => viaHandle(() => (rewrite(filled(SIZE, 2))(), churn())),
  "littlefs, grown and reused": () => viaHandle(() => (append(), churn())),
  untouched: () => viaStore(() => {}),
  "other files written": () => viaStore(churn),
  grown: () => viaStore(append),
  "grown and reused": () => viaStore(() => (append(), churn()), 2),
  rewritten: () => viaStore(rewrite(filled(SIZE, 2))),
  "rewritten before the last read": () => viaStore(rewrite(filled(SIZE, 2)), 11),
  "one byte ahead": () => viaStore(rewrite(filled(SIZE, 1, 10500))),
  "one byte behind": () => viaStore(rewrite(filled(SIZE, 1, 5000))),
  "one byte ahead, and reused": () => viaStore(() => (rewrite(filled(SIZE, 1, 10500))(), churn())),
  "one byte ahead, and longer": () => viaStore(rewrite(filled(SIZE + 50, 1, 10500))),
  "one byte behind, by a peer": () => viaStore(() => asPeer(filled(SIZE, 1, 9000))),
  shorter: () => viaStore(rewrite(filled(SIZE - 1, 1))),
  removed: () => viaStore(() => fs.unlink("/a")),
  "closed by an earlier writer": () =>
    viaStore(fs.close, 10, () => {
      const fd = fs.open("/a", "w");
      fs.write(fd, filled(SIZE, 2), 0, SIZE);
      return fd;
    }),
  "open files": () => String(fs.__opens.filter(Boolean).length),
};

global.survey = (length) => store.survey(length);
global.spaceLeft = () => store.spaceLeft();
global.runCase = (title) => CASES[title]();
