// The device at the other end of the radio, scripted step by step. It checks what the board sends.

import * as assert from "uvu/assert";
import * as p from "../support/packets.js";
import { be16, bytes, fcs, le16, rfcommFrame } from "./h4.js";

/** The data channel of server channel 9, as its initiator and its responder address it. */
const FROM_INITIATOR = 0x4b;
const FROM_RESPONDER = 0x49;

export class Phone {
  address = "5C:F3:70:0A:B1:02";
  /** False as in Android's Share, which asks for no bonding. */
  bonds = true;
  /** Whether its user turns a pairing down. */
  declines = false;
  pairings = 0;
  linked = false;
  #ids = 0;

  /** @param wait runs the world until a condition holds, and resolves to whether it does */
  constructor(controller, wait, traits) {
    Object.assign(this, { controller, wait }, traits);
  }

  onLink(up) {
    this.linked = up;
    if (up) Object.assign(this, { signals: [], channels: new Map() });
  }

  onFrame(id, payload) {
    if (id === 1) return this.signals.push(payload);
    const channel = this.channels.get(id);
    if (!channel) return;
    if (payload.length > channel.mtu) this.controller.violations.push("a frame above the MTU");
    if (channel.onFrame) channel.onFrame(payload);
    else channel.frames.push(payload);
  }

  async need(condition, what) {
    await this.wait(() => condition() || !this.linked);
    assert.ok(condition(), `${what} did not come`);
  }

  async status(begin) {
    let status;
    begin((code) => (status = code));
    await this.wait(() => status !== undefined);
    return status;
  }

  /** Returns an HCI status. */
  call(linkType) {
    return this.status((done) => this.controller.page(this, done, linkType));
  }

  /** Pairs or uses its key, and encrypts. Returns an HCI status. */
  async secure() {
    const status = await this.status((done) => this.controller.authenticate(false, done));
    if (status === 0) this.controller.encrypt();
    return status;
  }

  async hangUp() {
    this.controller.disconnect(0x13);
  }

  send(channelId, payload) {
    this.controller.deliver(bytes(le16(payload.length), le16(channelId), payload));
  }

  signal(code, data, id = (this.#ids++ % 255) + 1) {
    this.send(1, bytes(code, id, le16(data.length), data));
  }

  /** The next signal with this code. */
  async nextSignal(code) {
    const find = () => this.signals.findIndex((signal) => signal[0] === code);
    await this.need(() => find() >= 0, `signal ${code}`);
    const [signal] = this.signals.splice(find(), 1);
    assert.is(signal.readUInt16LE(2), signal.length - 4);
    return { id: signal[1], data: signal.subarray(4) };
  }

  /** Asks for a channel. Returns it unconfigured, or the code of a refusal. */
  async request(psm, mtu = 672) {
    const channel = this.#newChannel(mtu);
    this.signal(2, bytes(le16(psm), le16(channel.id)));
    for (;;) {
      const { data } = await this.nextSignal(3);
      channel.boardId = data.readUInt16LE(0);
      if (data[4] !== 1) return data[4] || channel;
    }
  }

  async open(psm, mtu) {
    const channel = await this.request(psm, mtu);
    assert.type(channel, "object", `PSM ${psm} was refused with ${channel}`);
    return this.configure(channel);
  }

  /** Takes the board's request for a channel. */
  async accept(psm, mtu = 672) {
    const { id, data } = await this.nextSignal(2);
    assert.is(data.readUInt16LE(), psm);
    const channel = Object.assign(this.#newChannel(mtu), { boardId: data.readUInt16LE(2) });
    for (const result of [1, 0])
      this.signal(3, bytes(le16(channel.id), le16(channel.boardId), result, 0, 0, 0), id);
    return this.configure(channel);
  }

  async configure(channel) {
    const { id, data } = await this.nextSignal(4);
    assert.is(data.readUInt16LE(), channel.id);
    this.signal(5, bytes(le16(channel.boardId), "0000 0000"), id);
    this.signal(4, bytes(le16(channel.boardId), "0000 0102", le16(channel.mtu)));
    assert.is(
      p.toHex((await this.nextSignal(5)).data),
      p.toHex(bytes(le16(channel.id), "0000 0000")),
    );
    return channel;
  }

  /** Returns the kind and the parameters of the reply. */
  async sdp(channel, kind, parameters) {
    const reply = await channel.ask(bytes(kind, "1234", be16(parameters.length), parameters));
    assert.is(p.toHex(reply.subarray(1, 5)), p.toHex(bytes("1234", be16(reply.length - 5))));
    return [reply[0], reply.subarray(5)];
  }

  /** Opens the inbox's RFCOMM channel on a link that is up. */
  async openInbox({ mtu = 1013, frameSize = 990, credits = 7, negotiate = true } = {}) {
    const channel = await this.open(3, mtu);
    assert.is(p.toHex(await channel.ask(bytes("033f011c"))), "037301d7");
    let terms = { frameSize: 127, ownCredits: Infinity, boardCredits: Infinity };
    if (negotiate) {
      const offer = bytes("8311 12f00700", le16(frameSize), 0, credits);
      const reply = await channel.ask(rfcommFrame(0x03, 0xef, offer));
      assert.is(p.toHex(reply.subarray(0, 9)), "01ef15811112e00700");
      terms = { frameSize: reply.readUInt16LE(9), ownCredits: reply[12], boardCredits: credits };
      assert.ok(terms.frameSize <= frameSize);
    }
    assert.is(p.toHex(await channel.ask(bytes("4b3f0132"))), "4b7301f9");
    assert.is(p.toHex(await channel.next()), "01ef09e3054b8daa");
    channel.send(bytes("03ef09e1054b8d70"));
    assert.is(p.toHex(await channel.ask(bytes("03ef09e3054b8d70"))), "01ef09e1054b8daa");
    return new SerialPort(this, channel, FROM_INITIATOR, terms);
  }

  /** Takes the board's RFCOMM session. The expected frames are those that Linux sends. */
  async acceptInbox({ frameSize = 300, credits = 2 } = {}) {
    const channel = await this.accept(3);
    assert.ok(this.controller.link.encrypted, "RFCOMM on a link that is not encrypted");
    assert.is(p.toHex(await channel.next()), "033f011c");
    const offer = await channel.ask(bytes("037301d7"));
    assert.is(p.toHex(offer.subarray(0, 7)), "03ef15831112f0");
    const terms = bytes("8111 12e00000", le16(frameSize), 0, credits);
    assert.is(p.toHex(await channel.ask(rfcommFrame(0x01, 0xef, terms))), "4b3f0132");
    assert.is(p.toHex(await channel.ask(bytes("4b7301f9"))), "03ef09e3054b8d70");
    channel.send(bytes("01ef09e1054b8daa"));
    assert.is(p.toHex(await channel.ask(bytes("01ef09e3054b8daa"))), "03ef09e1054b8d70");
    return new SerialPort(this, channel, FROM_RESPONDER, {
      frameSize,
      ownCredits: offer[12],
      boardCredits: credits,
    });
  }

  /** Calls, secures the link and opens the inbox. */
  async connect(options) {
    assert.is(await this.call(), 0, "the call was not taken");
    if (!this.pin) assert.is(await this.secure(), 0, "pairing failed");
    return this.openInbox(options);
  }

  /** A whole visit, as a Share menu makes it. Returns the last response code. */
  async share(name, data, options) {
    const code = await (await this.connect(options)).put(name, data);
    await this.hangUp();
    return code;
  }

  #newChannel(mtu) {
    const channel = {
      id: 0x170 + this.channels.size,
      mtu,
      frames: [],
      send: (payload) => this.send(channel.boardId, payload),
      next: async () => (
        await this.need(() => channel.frames.length, "a frame"),
        channel.frames.shift()
      ),
      ask: (payload) => (channel.send(payload), channel.next()),
    };
    this.channels.set(channel.id, channel);
    return channel;
  }
}

/** An open RFCOMM channel that carries OBEX packets, and counts both sides' credits. */
class SerialPort {
  packets = [];
  /** Whether each frame from the board earns it a new credit. */
  generous = true;
  unsent = bytes();
  #owed = 0;

  constructor(phone, channel, address, terms) {
    Object.assign(this, { phone, channel, address }, terms);
    const gather = p.framer((packet) => this.packets.push(packet));
    channel.onFrame = (frame) => {
      if (frame[0] !== (address ^ 2) || (frame[1] & 0xef) !== 0xef)
        return channel.frames.push(frame);
      const size = frame[2] & 1 ? frame[2] >> 1 : frame.readUInt16LE(2) >> 1;
      let at = frame[2] & 1 ? 3 : 4;
      if (frame[1] & 0x10) this.ownCredits += frame[at++];
      const { violations } = phone.controller;
      if (at + size + 1 !== frame.length || frame.at(-1) !== fcs(frame.subarray(0, 2))) {
        violations.push("a damaged RFCOMM frame");
      }
      if (size > this.frameSize) violations.push("an RFCOMM frame above the agreed size");
      if (size && --this.boardCredits < 0) violations.push("an RFCOMM frame without a credit");
      gather(frame.subarray(at, at + size));
      if (size && this.generous && this.boardCredits < Infinity) this.#owed++;
      if (this.#owed && !this.boardCredits) this.grant(this.#takeOwed());
      this.#flush();
    };
    // A board that calls may have sent its first packet already.
    channel.frames.splice(0).forEach(channel.onFrame);
  }

  grant(count) {
    this.boardCredits += count;
    this.channel.send(rfcommFrame(this.address, 0xff, bytes(), count));
  }

  /** Sends as credits allow, and keeps the rest. */
  write(data) {
    this.unsent = bytes(this.unsent, data);
    this.#flush();
  }

  async next() {
    await this.phone.need(() => this.packets.length, "an OBEX packet");
    return this.packets.shift();
  }

  ask(packet) {
    this.write(packet);
    return this.next();
  }

  /** Connects and sends one object. Returns the last response code. */
  async put(name, data) {
    assert.is((await this.ask(p.connect()))[0], 0xa0);
    let code;
    for (const packet of p.putPackets(name, Buffer.from(data))) {
      if ((code = (await this.ask(packet))[0]) !== 0x90) break;
    }
    return code;
  }

  #takeOwed() {
    const owed = this.#owed;
    this.#owed = 0;
    return owed;
  }

  #flush() {
    while (this.unsent.length && this.ownCredits > 0) {
      const piece = this.unsent.subarray(0, this.frameSize);
      const owed = this.#takeOwed();
      this.unsent = this.unsent.subarray(piece.length);
      this.ownCredits--;
      this.boardCredits += owed;
      this.channel.send(rfcommFrame(this.address, owed ? 0xff : 0xef, piece, owed || []));
    }
  }
}
