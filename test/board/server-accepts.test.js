// What real clients send, a test for each habit, against the built firmware.

import { test } from "uvu";
import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { BOARDS, rig, sameBytes } from "../support/rig.js";

const A = p.name("a.txt");

for (const name of BOARDS) {
  const accepts = (what, check, options) =>
    test(`${name}: ${what}`, async () => {
      const all = await rig(name, options);
      await check({ ...all, file: (path = "a.txt") => all.board.files().get(path) });
      assert.equal(all.board.errors, []);
    });

  accepts("CONNECT gives version, size, Connection ID and Who", ({ raw }) => {
    assert.is(
      p.toHex(raw.ask(p.connectToFolders())),
      "a0001f10000400cb000000014a0013" + p.toHex(p.FOLDER_BROWSING),
    );
    assert.is(p.toHex(raw.ask(p.connect())), "a0000c10000400cb00000002");
    assert.is(p.toHex(raw.ask(p.connect(1024, p.packet(0x46, "other")))), "c6000710000400");
  });

  accepts("each direction has its own packet size", ({ raw }) => {
    for (const [offered, largest] of [
      [65534, 1024],
      [255, 255],
    ]) {
      assert.is(raw.browse(offered).put("a.txt", p.sample(3000)), 0xa0);
      assert.is(raw.expect(p.packet(0x83, A), 0x90).length, largest);
    }
  });

  accepts("a Connection ID anywhere or nowhere, but not a wrong one", ({ raw, file }) => {
    raw.browse().expect(p.packet(0x02, A, p.body("x"), p.connectionId(1)), 0x90);
    raw.expect(p.packet(0x02, p.connectionId(1), p.body("y")), 0x90);
    raw.expect(p.packet(0x82, p.endOfBody("z")), 0xa0);
    raw.expect(p.packet(0x02, A, p.body("new")), 0x90);
    raw.expect(p.packet(0x02, p.connectionId(9), p.body("er")), 0xd3);
    raw.expect(p.packet(0x82, A, p.connectionId(2)), 0xd3);
    raw.expect(p.packet(0xff), 0xa0);
    raw.expect(p.packet(0x81, p.connectionId(1)), 0xa0);
    raw.expect(p.packet(0x82, p.connectionId(1), A, p.endOfBody()), 0xd3);
    sameBytes(file(), "xyz");
  });

  accepts("a PUT without CONNECT, Length, Type or Name", ({ raw, file }) => {
    raw.expect(p.packet(0x02, p.body("ab")), 0x90);
    raw.expect(p.packet(0x82, p.endOfBody("c")), 0xa0);
    sameBytes(file("unnamed"), "abc");
  });

  accepts("headers over several packets, and repeated in each", ({ raw, file }) => {
    for (const header of [p.length(2), p.type("text/plain"), A])
      raw.expect(p.packet(0x02, header), 0x90);
    raw.expect(p.packet(0x02, A, p.length(2), p.body("o")), 0x90);
    raw.expect(p.packet(0x82, A, p.endOfBody("k")), 0xa0);
    sameBytes(file(), "ok");
  });

  accepts("several bodies in a packet, with headers between them", ({ raw, file }) => {
    raw.expect(
      p.packet(
        0x82,
        p.body("ab"),
        A,
        p.body(""),
        p.body("cdefghijklmnopqrstuvwxy"),
        p.length(26),
        p.endOfBody("z"),
      ),
      0xa0,
    );
    sameBytes(file(), "abcdefghijklmnopqrstuvwxyz");
  });

  accepts("every way to end a PUT", ({ raw, file }) => {
    raw.browse();
    for (const [last, content] of [
      [p.endOfBody(), "1"],
      [p.endOfBody("2"), "12"],
      [p.body("3"), "13"],
      ["", "1"],
    ]) {
      raw.expect(p.packet(0x02, A, p.body("1")), 0x90);
      raw.expect(p.packet(0x82, last), 0xa0);
      sameBytes(file(), content);
    }
  });

  accepts(
    "no body is a delete, an empty one an empty file",
    ({ raw, file }) => {
      raw.browse().expect(p.packet(0x82, p.packet(0x4c, "move")), 0xc0);
      raw.expect(p.packet(0x82, A, p.length(3)), 0xc0);
      sameBytes(file(), "old");
      raw.expect(p.packet(0x82, A, p.endOfBody()), 0xa0);
      sameBytes(raw.get("a.txt"), "");
      assert.match(String(raw.fetch(p.LISTING)), '<file name="a.txt" size="0"/>');
      raw.expect(p.packet(0x02, A), 0x90);
      raw.expect(p.packet(0x82), 0xa0);
      assert.equal([raw.list(), raw.get("a.txt")], [[], 0xc4]);
      raw.expect(p.packet(0x82, A), 0xc4);
    },
    { files: { "a.txt": "old" } },
  );

  accepts("names and types with or without terminators, and unknown headers", ({ raw }) => {
    raw
      .browse()
      .expect(
        p.packet(
          0x82,
          p.packet(0x01, p.utf16("a.b")),
          p.hex("cf6d656d6f b007 3000050041 5100040a 44000478"),
          p.endOfBody("x"),
        ),
        0xa0,
      );
    for (const empty of ["", "010003", "0100050000"]) {
      assert.match(
        String(raw.fetch(p.packet(0x42, "x-obex/folder-listing"), p.hex(empty))),
        'name="a.b"',
      );
    }
  });

  accepts(
    "a GET opened by 0x03, which ends with End-of-Body",
    ({ raw }) => {
      raw.browse().expect(p.packet(0x03, A), 0x90);
      assert.is(p.toHex(raw.ask(p.packet(0x83))), "a0000ec300000003490006" + p.toHex("old"));
    },
    { files: { "a.txt": "old" } },
  );

  accepts(
    "obexftp's probe, and its CONNECT two seconds later",
    ({ raw, time }) => {
      assert.is(p.toHex(raw.ask(p.hex("ff0008cb41545a0d"))), "a00003");
      time.advance(2000);
      assert.is(
        raw.browse().expect(p.packet(0x83, A), 0x90).length,
        500,
        "what it can read at once",
      );
      assert.is(raw.browse().expect(p.packet(0x83, A), 0x90).length, 1024);
    },
    { files: { "a.txt": p.sample(2000) } },
  );

  accepts("empty PUTs and endless headers are bounded", ({ raw }) => {
    for (const filler of ["", p.body(""), p.packet(0x70, Buffer.alloc(900))]) {
      let count = 0;
      while (count < 100 && raw.ask(p.packet(0x02, filler))[0] === 0x90) count++;
      assert.ok(count >= 2 && count < 25, `${count} packets were taken`);
      raw.expect(p.connect(), 0xa0);
    }
  });

  accepts(
    "ABORT ends a PUT and a GET",
    ({ raw, board, file }) => {
      raw.browse().expect(p.packet(0x02, A, p.body("new")), 0x90);
      raw.expect(p.packet(0xff), 0xa0);
      raw.expect(p.packet(0x83, A), 0x90);
      raw.expect(p.packet(0xff, p.connectionId(1)), 0xa0);
      sameBytes(file(), p.sample(2000));
      assert.not(board.openFiles);
    },
    { files: { "a.txt": p.sample(2000) } },
  );
}

test("kaluma: SETPATH, listings of children, and folders that are not empty", async () => {
  const { raw, board } = await rig("kaluma");
  raw.browse().expect(p.setPath(2, p.name("a")), 0xc4);
  raw.expect(p.setPath(0, p.name("a")), 0xa0);
  raw.expect(p.setPath(0, p.name("b")), 0xa0);
  raw.expect(p.setPath(1, p.name("c")), 0xa0);
  raw.put("x", "1");
  raw.expect(p.setPath(2, p.name("..")), 0xa0);
  assert.equal(raw.list(), ["b", "c"]);
  assert.match(
    String(raw.fetch(p.LISTING, p.name("c"))),
    '<parent-folder/>\n<file name="x" size="1"/>',
  );
  raw.expect(p.packet(0x82, p.name("c")), 0xcc);
  raw.expect(p.packet(0x82, p.name("b")), 0xa0);
  assert.equal([raw.put("c", "over a folder"), raw.get("c")], [0xc9, 0xc4]);
  raw.expect(p.setPath(3, p.name("missing")), 0xc4);
  assert.equal(raw.list(), ["c"], "a failed SETPATH stays where it was");
  raw.expect(p.setPath(2, p.hex("010003")), 0xa0);
  raw.expect(p.setPath(3), 0xc4);
  raw.expect(p.setPath(2, p.name("a")), 0xa0);
  assert.equal(raw.browse().list(), ["a"], "CONNECT starts at the root");
  assert.equal(board.rawNames().sort(), ["a", "a/c", "a/c/x"]);
});

test("the inbox firmware neither lists, gives nor deletes", async () => {
  const { raw, board } = await rig("espruino", { firmware: "inbox", files: { "a.txt": "old" } });
  raw.expect(p.connectToFolders(), 0xc6);
  assert.equal(
    [raw.get("a.txt"), raw.fetch(p.LISTING), raw.put("a.txt", "new")],
    [0xd1, 0xd1, 0xa0],
  );
  raw.expect(p.packet(0x82, A), 0xc3);
  assert.equal(
    [...board.files()].map(([path, content]) => `${path}=${Buffer.from(content)}`),
    ["a.txt=old", "a-1.txt=new"],
  );
});

test.run();
