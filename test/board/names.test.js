import { test } from "uvu";
import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { BOARDS, rig, sameBytes } from "../support/rig.js";

const HOSTILE = [
  "../x",
  "..\\x",
  "/x",
  "a/../../x",
  "a/b",
  ".",
  "..",
  "a\0.txt",
  "a\nb",
  "\x1b[2J",
  "\x7f",
  "\x9b",
  "\ud800",
  "\uffff",
  ".obex0",
  ".OBEX!",
  ".obex-part0",
];
const CODE = [
  ".bootcde",
  ".boot0",
  ".bootrst",
  ".bootPowerOn",
  ".varimg",
  "app.js",
  "APP.JS",
  "x.boot.js",
  "obex",
  "obex-files",
  "C:.boot0",
  "A:app.js",
];
const move = (from, to) => p.packet(0x86, p.hex("9401"), p.name(from), p.destName(to));
const names = (board) => [...board.files().keys()];

function refusesEverywhere(raw, name) {
  raw.expect(p.connect(), 0xa0);
  // An inbox takes a path by its last step.
  const pushed = /[/\\]/.test(name) ? `${name}/..` : name;
  assert.is(raw.put(pushed, "evil"), 0xc3, `inbox took ${pushed}`);
  assert.is(raw.browse().put(name, "evil"), 0xc3, `File Transfer took ${name}`);
  assert.is(raw.get(name), 0xc3);
  raw.expect(p.packet(0x82, p.name(name)), 0xc3);
  raw.expect(move(name, "stolen"), 0xc3);
  for (const packet of [move("kept", name), p.setPath(0, p.name(name))]) {
    if (name !== "/x") assert.ok(raw.ask(packet)[0] >= 0xc0, name);
  }
}

for (const name of BOARDS) {
  test(`${name}: no spelling leaves the root or reaches the store's own files`, async () => {
    const { raw, board } = await rig(name, { files: { kept: "k" } });
    const { writes } = board;
    for (const hostile of HOSTILE) refusesEverywhere(raw, hostile);
    assert.equal([board.writes, raw.list()], [writes, ["kept"]]);
  });

  test(`${name}: an inbox stores a path in its root, by the last step`, async () => {
    const { raw, board } = await rig(name);
    for (const path of ["../x.txt", "..\\x.txt", "/x.txt"]) assert.is(raw.put(path, "1"), 0xa0);
    assert.is(raw.put("a/.obex0", "evil"), 0xc3);
    assert.equal(names(board), ["x.txt", "x-1.txt", "x-2.txt"]);
  });

  test(`${name}: names stay text in listings`, async () => {
    const { raw } = await rig(name);
    raw.browse().put(`<a b="c">&'.é😀`, "x");
    assert.match(
      String(raw.fetch(p.LISTING)),
      `<file name="&lt;a b=&quot;c&quot;&gt;&amp;'.é😀" size="1"/>`,
    );
  });

  test(`${name}: an inbox numbers duplicates, empty ones too`, async () => {
    const { raw, board } = await rig(name);
    for (const [file, content] of [
      ["a.tar.gz", ""],
      ["a.tar.gz", "2"],
      ["a.tar.gz", "3"],
      ["unnamed", "4"],
      ["unnamed", "5"],
    ])
      raw.put(file, content);
    assert.equal(names(board), ["a.tar.gz", "a.tar-1.gz", "a.tar-2.gz", "unnamed", "unnamed-1"]);
    sameBytes(board.files().get("a.tar.gz"), "");
  });
}

test("espruino: code is neither listed, read, written nor deleted", async () => {
  const { raw, board } = await rig("espruino", {
    files: { kept: "k", "app.js": "1", ".boot0": "1", obex: "1" },
  });
  const { writes } = board;
  for (const name of CODE) refusesEverywhere(raw, name);
  assert.equal([board.writes, raw.list()], [writes, ["kept"]]);
});

test("espruino: a module that is loaded counts as code, and the application can allow code", async () => {
  const code = `var obex = require("obex"); require("Sensor");
    require("obex-files").files(obex.uart(Serial1), { store: obex.storage({ allow: function (name) { return name === "app.js"; } }) });`;
  const { raw } = await rig("espruino", { code, files: { Sensor: "exports.a=1" } });
  assert.equal(
    [raw.browse().put("app.js", "1"), raw.put("other.js", "1"), raw.put("Sensor", "1")],
    [0xa0, 0xc3, 0xc3],
  );
  assert.equal(raw.list(), ["app.js"]);
});

test("espruino: an inbox shortens to 28 bytes, in whole characters, keeping the extension", async () => {
  const { raw, board } = await rig("espruino");
  const long = [
    "a".repeat(40) + ".jpeg",
    "a".repeat(41) + ".jpeg",
    "x" + "日".repeat(20) + ".txt",
    "x" + "😀".repeat(9) + ".md",
    "b." + "c".repeat(40),
  ];
  for (const name of long) assert.is(raw.put(name, "x"), 0xa0);
  assert.equal(names(board), [
    "a".repeat(23) + ".jpeg",
    "a".repeat(21) + "-1.jpeg",
    "x" + "日".repeat(7) + ".txt",
    "x" + "😀".repeat(6) + ".md",
    "b." + "c".repeat(26),
  ]);
  assert.is(
    raw.put("d".repeat(25) + ".js" + "x".repeat(30), "evil"),
    0xc3,
    "cutting must not make a script",
  );
});

test("kaluma: an inbox shortens to 255 bytes as littlefs counts them", async () => {
  const { raw, board } = await rig("kaluma");
  for (const name of ["é".repeat(200) + ".txt", "😀".repeat(60) + ".txt"])
    assert.is(raw.put(name, "x"), 0xa0);
  assert.equal(names(board), ["é".repeat(125) + ".txt", "😀".repeat(41) + ".txt"]);
});

test("File Transfer refuses a name that is too long, and never takes it for a shorter one", async () => {
  for (const [name, most] of [
    ["espruino", 28],
    ["kaluma", 255],
  ]) {
    const fits = "n".repeat(most);
    const { raw } = await rig(name, { files: { [fits]: "mine" } });
    assert.equal([raw.browse().put(fits + "x", "other"), raw.get(fits + "x")], [0xce, 0xce]);
    raw.expect(p.packet(0x82, p.name(fits + "x")), 0xce);
    sameBytes(raw.get(fits), "mine");
  }
});

test("kaluma: folders go eight deep", async () => {
  const { raw } = await rig("kaluma");
  raw.browse();
  for (let depth = 0; depth < 8; depth++) raw.expect(p.setPath(0, p.name("d")), 0xa0);
  raw.expect(p.setPath(0, p.name("d")), 0xce);
  raw.browse().expect(p.setPath(0, p.name("e")), 0xa0);
  raw.browse().expect(move("d", "e/d"), 0xce);
});

test("SD card: FAT's other spellings of a name are refused, and paths are bounded", async () => {
  const code =
    'require("obex-files").files(require("obex").uart(Serial1), { store: require("obex-sd").sdCard("box") });';
  const { raw, board } = await rig("espruino", { code, sdCard: 1e6 });
  assert.is(raw.browse().put("kept", "k"), 0xa0);
  for (const name of ["a.js", "a.js.", "a.js ", "OBEX~1", "obex.tmp", "0:x", "../x"])
    refusesEverywhere(raw, name);
  raw.expect(p.connect(), 0xa0);
  assert.is(raw.put("KEPT", "2"), 0xa0);
  raw.browse().expect(p.setPath(0, p.name("f".repeat(50))), 0xa0);
  assert.equal([raw.put("12345678", "x"), raw.put("123456789", "x")], [0xa0, 0xce]);
  raw.browse().expect(p.packet(0x82, p.name("f".repeat(50))), 0xcc);
  assert.equal([...board.sdCard.contents().keys()].slice(0, 3), ["box", "box/kept", "box/KEPT-1"]);
});

test.run();
