// The steps of a phone that the board pushes to.

import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { be16, bytes, hciRecording } from "./h4.js";

/** The attribute lists with which BlueZ answered a search for Object Push. */
export const LINUX_RECORDS = hciRecording("opp-receive")
  .find(
    ({ from, packet }) =>
      from === "host" && packet[0] === 2 && packet[7] === 0x40 && packet[9] === 7,
  )
  .packet.subarray(16, -1);

/** Answers the board's SDP search, in pieces of this size. */
export async function answerSearch(phone, records, piece = 600) {
  const channel = await phone.accept(1);
  let state = bytes(0);
  for (let at = 0; at < records.length; at += piece) {
    const request = await channel.next();
    assert.is(p.toHex(request.subarray(5, 10)), "3503191105");
    assert.is(p.toHex(request.subarray(12)), p.toHex(bytes("3503090004", state)));
    const part = records.subarray(at, at + piece);
    state = at + piece < records.length ? bytes(3, "c0de", at) : bytes(0);
    const parameters = bytes(be16(part.length), part, state);
    channel.send(bytes(7, request.subarray(1, 3), be16(parameters.length), parameters));
  }
}

/** Serves CONNECT, one PUT and DISCONNECT. */
export async function receiveObject(port) {
  assert.is((await port.next())[0], 0x80);
  const packets = [await port.ask(bytes("a00007 1000 fffe"))];
  while (packets.at(-1)[0] === 0x02) packets.push(await port.ask(p.packet(0x90)));
  assert.is((await port.ask(p.packet(0xa0)))[0], 0x81);
  port.write(p.packet(0xa0));
  const name = Buffer.from(p.headerOf(packets[0], 0x01)).swap16().toString("utf16le").slice(0, -1);
  return { name, body: p.bodyOf(packets) };
}
