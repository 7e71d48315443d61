// Real clients' recorded requests against the built firmware, fed in three ways.

import { test } from "uvu";
import * as assert from "uvu/assert";
import { seededRandom } from "../../dist/lib/sim/runtime.js";
import * as p from "../support/packets.js";
import { BOARDS, demoText, recording, rig, sameBytes } from "../support/rig.js";

const DEMO = demoText(600);
const HELLO = "hello, demo\n";
const [GO, OK] = ["90", "a0"];
const times = (count, code) => Array(count).fill(code);

/**
 * For each recording: the codes that are right for our server, which may differ from the recorded
 * server's; what is stored afterwards; and what the replies carry. `flat` is for Espruino.
 */
const CASES = {
  "obexftp-put": { stored: { "m.txt": DEMO } },
  "obexftp-put-empty": { stored: { "e.txt": "" } },
  "obexftp-get": { before: { "demo.txt": DEMO }, sent: DEMO },
  "obexftp-get-missing": {},
  "obexftp-delete": { before: { "demo.txt": DEMO }, stored: {} },
  "obexftp-list": { before: { "demo.txt": DEMO }, sent: /<file name="demo.txt" size="600"\/>/ },
  "obexftp-list-subfolder": { folders: ["docs"], sent: /<parent-folder\/>/, flat: [OK, "c4", OK] },
  "obexftp-mkdir": { stored: { docs: null }, flat: [OK, "d1", OK] },
  "obexftp-chdir": { folders: ["a", "a/b"], flat: [OK, OK, "c4", "c4", "c4", OK, OK] },
  "obexftp-move": { before: { "a.txt": "a" }, codes: [OK, "c0", OK] },
  "obexftp-capability": { sent: /<Free>\d+<\/Free>/ },
  "obexftp-tty-transparent": { stored: { "m.txt": DEMO } },
  "obexftp-tty-at-ericsson": { stored: { "m.txt": DEMO } },
  "obexftp-tty-at-unknown": { stored: { "m.txt": DEMO } },
  "obexftpd-put": { stored: { "l.txt": demoText(2000) } },
  "obexftpd-get": { before: { "demo.txt": DEMO }, sent: DEMO },
  "obexftpd-list": { sent: /<\/folder-listing>/ },
  "obexftpd-delete": { before: { "l.txt": "l" }, stored: {} },
  "obexftpd-mkdir": { codes: [OK, OK, OK], stored: { docs: null }, flat: [OK, "d1", OK] },
  "obex_tcp-put": { stored: { "m.txt": DEMO } },
  "obex_test-put-get": {
    before: { "demo.txt": DEMO },
    stored: { "demo.txt": DEMO, "m.txt": DEMO },
    sent: DEMO,
  },
  "gobex-stream": {
    maxPacket: 4096,
    before: { "demo.txt": demoText(2000) },
    stored: { "demo.txt": demoText(2000), "l.txt": demoText(2000) },
    sent: demoText(2000),
  },
  "gobex-srm-ignored": { stored: { "m.txt": DEMO } },
  "gobex-put-srm": { codes: [OK, ...times(9, GO), OK], stored: { "l.txt": demoText(2000) } },
  "gobex-get-srm": {
    before: { "demo.txt": demoText(2000) },
    codes: [OK, GO, ...times(7, GO), OK],
    sent: demoText(2000),
  },
  "gobex-to-android-srm": {
    before: { "demo.txt": DEMO },
    codes: [OK, ...times(9, GO), OK, GO, GO, OK],
    stored: { "demo.txt": DEMO, "l.txt": demoText(2000) },
    sent: DEMO,
  },
  "android-opp-ascii": { stored: { "note.txt": HELLO } },
  "android-opp-nonascii": { stored: { "café-日本.txt": HELLO } },
  "android-opp-255": { stored: { "note.txt": DEMO } },
  "android-opp-empty": { stored: { "note.txt": "" } },
  "android-opp-empty-to-android": { codes: [OK, GO, OK, OK], stored: { "note.txt": "" } },
  "android-opp-abort": {},
  "android-opp-declined": { codes: [OK, GO, OK] },
  "android-opp-error-midway": { codes: [OK, GO, GO, OK] },
  "android-opp-srm": {
    codes: [OK, ...times(10, GO), OK, OK],
    stored: { "note.txt": demoText(2000) },
  },
  "android-opp-srmp-wait": {
    codes: [OK, ...times(10, GO), OK, OK],
    stored: { "note.txt": demoText(2000) },
  },
  "android-opp-srm-error-midway": {
    codes: [OK, ...times(10, GO), OK, OK],
    stored: { "note.txt": demoText(2000) },
  },
  "android-to-gobex-srm": {
    codes: [OK, ...times(10, GO), OK, OK],
    stored: { "note.txt": demoText(2000) },
  },
  "android-opp-srm-abort": { codes: [OK, GO, GO, GO, OK, OK] },
  "android-opp-srm-declined": { codes: [OK, GO, OK] },
  "android-get": { before: { "demo.txt": DEMO }, sent: DEMO },
  "android-get-srm-deadlock": { codes: [OK, GO] },
  "android-ftp": {
    stored: { docs: null },
    sent: /note.txt" size="600"[^]*line 0026/,
    flat: [OK, "d1", GO, GO, GO, OK, GO, OK, GO, OK, GO, OK, "c4", OK, GO, "c4", OK],
  },
  "android-server-header-only-first": { stored: { "a.txt": "abcd" } },
  "android-server-single-packet-put": { stored: { "a.txt": "abcd" } },
  "android-server-unsupported": { codes: [OK, "c4", "d1", "d1", "d1", OK, OK, OK] },
};

const FEEDS = {
  whole: () => Infinity,
  "one byte at a time": () => 1,
  "in random pieces": (random) => 1 + Math.floor(random() * 90),
};

/** A client repeats the Connection ID that it was given, and asks for more only while there is more. */
function replay(requests, raw, pieceSize) {
  const random = seededRandom(7);
  const replies = [];
  const isMore = (request) => p.toHex(request) === "830003";
  const send = (request) => {
    const at = request[0] === 0x85 ? 5 : 3;
    if (request[at] === 0xcb && request[0] !== 0xff)
      p.headerOf(replies[0], 0xcb, 7)?.copy(request, at + 1);
    for (let done = 0; done < request.length;)
      raw.write(request.subarray(done, (done += pieceSize(random))));
    replies.push(raw.next());
  };
  requests.forEach((request, index) => {
    if (isMore(request) && requests[index - 1][0] === 0x83) return;
    send(Buffer.from(request));
    while (request[0] === 0x83 && replies.at(-1)[0] === 0x90) send(p.packet(0x83));
  });
  return replies;
}

/** How many packets a body takes depends on the server's packet size. */
const squeezed = (codes) => codes.join(" ").replace(/(90 )+a0/g, "a0");

for (const board of BOARDS) {
  for (const [name, { before = {}, folders = [], maxPacket, ...expected }] of Object.entries(
    CASES,
  )) {
    test(`${board} serves ${name}`, async () => {
      const flat = board === "espruino" && expected.flat;
      for (const pieceSize of Object.values(FEEDS)) {
        const { raw, board: model } = await rig(board, { files: before, maxPacket, chunk: 64 });
        if (!flat) folders.forEach((folder) => model.setFile(folder, null));
        const { requests, replies: recorded } = recording(name);
        const replies = replay(requests, raw, pieceSize);
        const codes = flat || expected.codes || recorded.map((reply) => reply[0].toString(16));
        assert.is(squeezed(replies.map((reply) => reply[0].toString(16))), squeezed(codes));

        const stored = flat
          ? {}
          : (expected.stored ?? {
              ...before,
              ...Object.fromEntries(folders.map((folder) => [folder, null])),
            });
        assert.equal([...model.files().keys()].sort(), Object.keys(stored).sort());
        for (const [path, content] of Object.entries(stored))
          if (content !== null) sameBytes(model.files().get(path), content);

        const sent = p.bodyOf(replies.filter((reply) => reply[3] !== 0x10));
        if (expected.sent instanceof RegExp)
          assert.ok(flat || expected.sent.test(sent), String(sent));
        else sameBytes(sent, expected.sent ?? "");
        assert.equal(model.errors, []);
      }
    });
  }

  test(`${board} serves a whole conversation that comes in one read`, async () => {
    const { raw, time, board: model } = await rig(board);
    raw.write(Buffer.concat(recording("obexftp-put").requests));
    time.advance(100);
    assert.equal(
      raw.replies.map((reply) => reply[0]),
      [0xa0, 0x90, 0x90, 0x90, 0xa0, 0xa0],
    );
    sameBytes(model.files().get("m.txt"), DEMO);
  });
}

test.run();
