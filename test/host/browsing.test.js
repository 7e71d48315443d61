// What ObexClient can learn of a peer: room, abilities, times, content and patterns.

import fs from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { folderServices, FolderStore, glob, ServerSession } from "tiny-obex/node";
import * as p from "../support/packets.js";
import { rawServer, recording, rejection } from "../support/rig.js";
import { PEERS, peerWith } from "./peers.js";
import { folderWith, listing, scripted } from "./support.js";

const DATA = p.sample(5000);

for (const name of PEERS) {
  test(`${name}: it tells its room and what it can do`, async () => {
    const { client, drive } = await peerWith(name);
    const { free, ...rest } = await drive(client.abilities());
    const flat = name === "espruino";
    assert.equal(rest, { maxName: flat ? 28 : 255, folders: !flat, readOnly: false });
    await drive(client.put("a.bin", DATA));
    const used = free - (await drive(client.free()));
    // Others use the desktop's disk too.
    assert.ok(name === "serve" ? free > 0 : used >= 5000 && used <= 8192, `${used}`);
  });

  for (const checked of [undefined, false]) {
    test(`${name}, ${checked ?? "checked"}: a file matches its content, and nothing else`, async () => {
      const { client, drive } = await peerWith(name, { "a.bin": DATA, "no.txt": "" }, { checked });
      const other = Buffer.from(DATA).fill(0, 4999);
      const verdicts = [];
      for (const content of [other, DATA.subarray(0, 4999), Buffer.concat([DATA, DATA]), "", DATA])
        verdicts.push(await drive(client.matches("a.bin", content)));
      verdicts.push(await drive(client.matches("no.txt", "")));
      assert.equal(verdicts, [false, false, false, false, true, true]);
      assert.is((await rejection(drive(client.matches("b.bin", DATA)))).code, 0xc4);
    });
  }
}

test("a read-only peer is known as one, and a peer that says nothing is taken to do all", async () => {
  const { client, drive } = await peerWith("serve", {}, {}, { readOnly: true });
  assert.ok((await drive(client.abilities())).readOnly);
  const plain = scripted({});
  const { free, folders, readOnly } = await plain.drive((await plain.connect()).abilities());
  assert.equal([free, folders, readOnly], [undefined, true, false]);
});

async function timesIn(bytes) {
  const quirk = ({ listing }) => (listing ? p.packet(0xa0, p.endOfBody(bytes)) : undefined);
  const { connect, drive } = scripted({ quirk });
  return (await drive((await connect()).list())).map(({ modified }) => modified?.toISOString());
}

test("a listing's times are read as obexftpd writes them, in any charset, and a wrong one is left out", async () => {
  const xml = String(p.bodyOf(recording("obexftpd-list").replies));
  const written = [...xml.matchAll(/modified="(....)(..)(..T..)(..)(..)Z"/g)];
  assert.ok(written.length);
  assert.equal(
    await timesIn(xml),
    written.map(
      ([, year, month, day, minute, second]) => `${year}-${month}-${day}:${minute}:${second}.000Z`,
    ),
  );
  const text = listing(
    `<file name='a modified="20010101T000000Z"' modified="20200230T000000Z"/><parent-folder/>` +
      '<folder name="㰢"\nMODIFIED="20200304T050607Z"/><file modified="20200304T050607" name="c"/>',
  );
  const times = [
    undefined,
    "2020-03-04T05:06:07.000Z",
    new Date(2020, 2, 4, 5, 6, 7).toISOString(),
  ];
  for (const charset of ["utf8", "utf16le"])
    assert.equal(await timesIn(Buffer.from(text, charset)), times, charset);
});

test("a folder keeps either kind of Time header, also as an inbox, and lists it", async () => {
  const dir = folderWith({ "a&.txt": "" });
  const { raw } = rawServer(
    (transport) => new ServerSession(transport, folderServices(new FolderStore(dir))),
  );
  const put = (name, header) =>
    raw.expect(p.packet(0x82, p.name(name), header, p.endOfBody("x")), 0xa0);
  put("a&.txt", p.packet(0x44, Buffer.from("20200304T050607Z")));
  put("b", Buffer.from("c43b9aca00", "hex"));
  put("c", p.packet(0x44, Buffer.from("yesterday")));
  const [a, b, c] = ["a&-1.txt", "b", "c"].map((name) => fs.statSync(join(dir, name)).mtime);
  assert.equal(
    [a.toISOString(), +b, c.getFullYear() > 2020],
    ["2020-03-04T05:06:07.000Z", 1e12, true],
  );
  raw.browse(4096);
  const reply = raw.expect(p.packet(0x83, p.LISTING), 0xa0);
  assert.match(String(reply), '<file name="a&amp;-1.txt" size="1" modified="20200304T050607Z"/>');
});

test("patterns are a shell's, and a name that exists means itself", async () => {
  const paths = ["a1.csv", "a[1].csv", "b (2).csv", ".hidden.csv", "logs/c.csv", "logs/old/d.txt"];
  const { client, drive } = await peerWith(
    "serve",
    Object.fromEntries(paths.map((path) => [path, ""])),
  );
  await drive(client.cd("logs"));
  for (const [pattern, expected] of Object.entries({
    "*.csv": ["a1.csv", "a[1].csv", "b (2).csv"],
    ".*": [".hidden.csv"],
    "a[1].csv": ["a[1].csv"],
    "[!b]?.csv": ["a1.csv"],
    "b (*": ["b (2).csv"],
    "*/": ["logs"],
    "**/{c,d}.*": ["logs/c.csv", "logs/old/d.txt"],
    "logs/**": ["logs/c.csv", "logs/old", "logs/old/d.txt"],
    "none/*": [],
  }))
    assert.equal(
      (await drive(glob(client, pattern))).map(({ path }) => path),
      expected,
      pattern,
    );
  assert.equal(client.folder, ["logs"]);
});

test.run();
