import { createHash } from "node:crypto";
import { test } from "uvu";
import * as assert from "uvu/assert";
import {
  ClientSession,
  fileServices,
  MemoryStore,
  ObexClient,
  passwordClient,
  passwordServer,
  ServerSession,
} from "tiny-obex/node";
import { VirtualTime } from "tiny-obex/sim";
import { passwordClientWith } from "../../dist/lib/src/parts/password/client.js";
import { passwordServerWith } from "../../dist/lib/src/parts/password/server.js";
import * as p from "../support/packets.js";
import {
  BOARDS,
  finish,
  joined,
  openEnd,
  rawServer,
  recording,
  rejection,
  rig,
  sameBytes,
} from "../support/rig.js";

const COUNTING = p.hex("000102030405060708090a0b0c0d0e0f");
const digest = (nonce, password) =>
  createHash("md5")
    .update(nonce)
    .update(":" + password)
    .digest();
const nonceOf = (reply, at = 7) => p.headerOf(reply, 0x4d, at).subarray(2, 18);
const answer = (nonce, password, user) =>
  p.packet(0x4e, [0, 16], digest(nonce, password), user ? [1, user.length] : "", user ?? "");
const challenge = (nonce) => p.packet(0x4d, [0, 16], nonce);

function logIn(raw, password, user) {
  const nonce = nonceOf(raw.expect(p.connectToFolders(), 0xc1));
  return raw.ask(p.connectToFolders(1024, answer(nonce, password, user)), 20_000)[0];
}

const serve = (part) =>
  rawServer(
    (transport) =>
      new ServerSession(transport, fileServices(new MemoryStore(1000)), { parts: [part] }),
  );

function servesNothing(raw) {
  for (const request of [
    p.packet(0x82, p.name("new"), p.endOfBody("1")),
    p.packet(0x82, p.name("a")),
    p.packet(0x83, p.name("a")),
    p.packet(0x83, p.LISTING),
    p.packet(0x83),
    p.setPath(0, p.name("d")),
    p.packet(0x86, p.hex("9401"), p.name("a"), p.destName("b")),
    p.packet(0x02, p.body("x")),
  ]) {
    assert.equal(
      p.headersOf(raw.expect(request, 0xc1)).map(([id]) => id),
      [0x4d],
    );
  }
}

for (const name of BOARDS) {
  test(`${name}: nothing is served before, after DISCONNECT, after a new CONNECT or after idling`, async () => {
    const { raw, time, board } = await rig(name, { password: "pä😀", files: { a: "secret" } });
    servesNothing(raw);
    for (const leave of [
      () => raw.expect(p.packet(0x81), 0xa0),
      () => raw.expect(p.connect(), 0xc1),
      () => time.advance(31_000),
    ]) {
      assert.is(logIn(raw, "pä😀"), 0xa0);
      sameBytes(raw.get("a"), "secret");
      leave();
      servesNothing(raw);
    }
    assert.equal([...board.files().keys()], ["a"]);
  });

  test(`${name}: a nonce is good once, and differs from boot to boot`, async () => {
    const { raw, board } = await rig(name, { password: "x" });
    const nonce = nonceOf(raw.ask(p.connect()));
    const proof = p.connect(1024, answer(nonce, "x"));
    raw.expect(proof, 0xa0);
    raw.expect(proof, 0xc1);
    raw.expect(proof, 0xc1);
    board.boot();
    assert.not.equal(nonceOf(raw.ask(p.connect())), nonce);
  });

  test(`${name}: the library's client logs in, also again after idling, with checks on`, async () => {
    const { connect, time } = await rig(name, { password: "x", checked: true });
    assert.is((await rejection(connect())).code, 0xc1);
    assert.is((await rejection(connect({ password: "wrong" }))).code, 0xc1);
    const client = await connect({ password: { password: "x", mutual: true } });
    time.advance(40_000);
    await time.drive(client.put("a.bin", p.sample(3000)));
    time.advance(40_000);
    sameBytes(await time.drive(client.get("a.bin")), p.sample(3000));
    assert.ok(client.checked);
  });
}

test("wrong guesses are slowed down, even if the guesser does not wait", () => {
  const { raw, time, far } = serve(passwordServer("right"));
  const waits = Array.from({ length: 7 }, () => {
    const start = time.now();
    assert.is(logIn(raw, "wrong"), 0xc1);
    return time.now() - start;
  });
  assert.equal(waits, [0, 500, 1000, 2000, 4000, 8000, 8000]);
  assert.is(
    raw.ask(p.connect(1024, answer(nonceOf(raw.ask(p.connect())), "right")), 1000),
    undefined,
  );
  far.close();
  time.advance(10_000);
  servesNothing(raw);
  assert.is(logIn(raw, "right"), 0xa0);
});

test("the server does not answer a stranger's challenge, which could be its own", () => {
  const { raw } = serve(passwordServer("x"));
  const nonce = nonceOf(raw.ask(p.connect()));
  assert.not(p.headerOf(raw.expect(p.connect(1024, challenge(nonce)), 0xc1), 0x4e, 7));
  assert.not(p.headerOf(raw.expect(p.packet(0xff, challenge(nonce)), 0xa0), 0x4e));
});

test("user ids, a realm and read-only access", () => {
  const passwords = { owner: "o", guest: "g" };
  const { raw } = serve(
    passwordServer({
      password: (user) => passwords[user],
      readOnly: (user) => user === "guest",
      realm: "é",
    }),
  );
  assert.is(p.toHex(p.headerOf(raw.ask(p.connect()), 0x4d, 7).subarray(18)), "010101020201e9");
  for (const [password, user] of [["o", "guest"], ["", "nobody"], ["o"], ["", "constructor"]])
    assert.is(logIn(raw, password, user), 0xc1);
  assert.equal([logIn(raw, "g", "guest"), raw.put("a", "1"), raw.list()], [0xa0, 0xc3, []]);
  assert.equal([logIn(raw, "o", "owner"), raw.put("a", "1")], [0xa0, 0xa0]);
  assert.is(
    p.headerOf(
      serve(passwordServer({ password: "x", readOnly: true })).raw.ask(p.connect()),
      0x4d,
      7,
    )[20],
    2,
  );
});

test("Android's and gobex's recorded answers are accepted, and a digest without the colon is not", () => {
  for (const [name, password, code] of [
    ["android-auth-answers", "0000", 0xa0],
    ["gobex-auth", "BlueZ", 0xa0],
    ["android-auth-colon-workaround", "0000", 0xa0],
    ["android-auth-server-challenges", "0000", 0xa0],
    ["android-auth-rejects-standard-digest", "0000", 0xa0],
    ["android-auth-accepts-colonless-digest", "0000", 0xc1],
  ]) {
    const { requests, replies } = recording(name);
    const { raw } = serve(passwordServerWith(() => nonceOf(replies[0]), { password }));
    raw.expect(requests[0], 0xc1);
    raw.expect(requests[1], code);
    if (code === 0xa0)
      for (const request of requests.slice(2)) assert.ok(raw.ask(request)[0] <= 0xa0, name);
  }
});

test("the server proves the password as Android's does", () => {
  for (const name of ["android-auth-server-answers", "android-auth-client-challenges"]) {
    const { requests, replies } = recording(name);
    const reply = serve(passwordServer({ password: "0000", proveOnly: true })).raw.expect(
      requests[0],
      0xa0,
    );
    sameBytes(p.headerOf(reply, 0x4e, 7), p.headerOf(replies[0], 0x4e, 7));
  }
});

function against(respond, part) {
  const time = new VirtualTime();
  const { transport, far } = openEnd(time);
  far.onPacket = (packet) => far.write(respond(packet));
  const client = new ClientSession(transport, { parts: [part] });
  return { sent: far.sent, ...finish(time, (done) => client.connect({}, done)) };
}

test("the client answers as Android's does, and accepts Android's proof", () => {
  for (const name of ["android-auth-answers", "android-auth-colon-workaround"]) {
    const { requests, replies } = recording(name);
    let asked;
    const { sent, error } = against(
      () => replies.shift(),
      passwordClient({ password: "0000", userId: "demo", onChallenge: (what) => (asked = what) }),
    );
    sameBytes(p.headerOf(sent[1], 0x4e, 7), p.headerOf(requests[1], 0x4e, 7));
    assert.equal(
      [error, asked],
      [undefined, { needsUserId: true, readOnly: false, realm: "demo" }],
    );
  }
  const [proof] = recording("android-auth-server-answers").replies;
  const outcomes = ["0000", "1111"].map(
    (password) =>
      against(
        () => proof,
        passwordClientWith(() => COUNTING, { password, mutual: true }),
      ).error?.message,
  );
  assert.equal(outcomes, [undefined, "The server did not prove the password"]);
});

test("a server that hands the client's own answer back is found out", () => {
  const mirror = (packet) => {
    const proof = p.headerOf(packet, 0x4e, 7);
    return p.packet(
      proof ? 0xa0 : 0xc1,
      [0x10, 0, 4, 0],
      proof ? p.packet(0x4e, proof) : challenge(nonceOf(packet)),
    );
  };
  assert.match(
    against(mirror, passwordClient({ password: "x", mutual: true })).error.message,
    /did not prove/,
  );
});

test("mutual authentication fails against a server with no password", async () => {
  const time = new VirtualTime();
  const link = joined(time);
  new ServerSession(link.server, fileServices(new MemoryStore(100)));
  assert.match(
    (
      await rejection(
        time.drive(ObexClient.connect(link.client, { password: { password: "x", mutual: true } })),
      )
    ).message,
    /did not prove/,
  );
});

test.run();
