// Every name that a release had is still there, and asks no more of its user.

import fs from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { ROOT } from "../support/processes.js";
import { rig } from "../support/rig.js";
import { fixture, RELEASES } from "./fixtures.js";
import { commandsOf, declarationsOf } from "./surface.js";

const ofAll = (key) => RELEASES.flatMap((release) => fixture("names", release)[key]);
const [exports, objects, commands, firmware] = ["exports", "objects", "commands", "firmware"].map(
  ofAll,
);
const words = (text) => text.split(" ").filter(Boolean);

function breaks(label, released, today) {
  if (!today) return [`${label} has gone`];
  const [had, needed] = [words(released.has), words(released.needs)];
  // What lies inside a new argument or a new method is not asked of an old program.
  const wasReachable = (path) => {
    const owner = path.replace(/(\.\w+|\(\d+\)|^[-\w]+)$/, "");
    return ["", "new"].includes(owner) || had.includes(owner);
  };
  return [
    ...had.filter((path) => !today.has.includes(path)).map((path) => `${label} has lost ${path}`),
    ...today.needs
      .filter((path) => !needed.includes(path) && wasReachable(path))
      .map((path) => `${label} now needs ${path}`),
  ];
}

test("the declarations have each export, with its members, arguments and options", () => {
  const today = declarationsOf(ROOT);
  const found = exports.flatMap((released) =>
    released.from.flatMap((entry) =>
      breaks(`${released.name} of ${entry}`, released, today[entry]?.[released.name]),
    ),
  );
  assert.equal(found, []);
});

test("each import and each Espruino module has its values", async () => {
  const loaded = {};
  const load = async (entry) => {
    if (entry.startsWith("tiny-obex")) return import(entry);
    const { board } = await rig("espruino", {
      code: `var module = require("${entry}");`,
      storage: 400_000,
      sdCard: 100_000,
    });
    return board.evaluate("module");
  };
  // Kaluma's import needs that runtime's own modules.
  globalThis.require = () => ({});
  try {
    for (const entry of new Set(exports.flatMap(({ from }) => from)))
      loaded[entry] = await load(entry);
  } finally {
    delete globalThis.require;
  }
  const missing = exports
    .filter(({ value }) => value)
    .flatMap(({ from, name }) =>
      from.filter((entry) => !loaded[entry][name]).map((entry) => `${name} of ${entry}`),
    );
  assert.equal(missing, []);
});

test("the build has neither dropped nor shortened a member of the modules' objects", async () => {
  for (const { module, expression, members } of objects) {
    const { board } = await rig("espruino", {
      code: `var module = require("${module}"), store = require("obex").storage();
        var link = require("obex").uart(Serial1), object = ${expression};`,
      storage: 400_000,
      sdCard: 100_000,
    });
    const missing = words(members).filter((name) => board.evaluate(`object.${name} === undefined`));
    assert.equal(missing, [], `${expression} of ${module}`);
  }
});

test("each command has its flags and arguments", async () => {
  const today = await commandsOf(ROOT);
  const found = commands.flatMap((one) => breaks(one.name, one, today[one.name]));
  assert.equal(found, []);
});

test("each firmware file is built", () => {
  const missing = firmware.filter((name) => !fs.existsSync(`${ROOT}/dist/firmware/${name}`));
  assert.equal(missing, []);
});

test.run();
