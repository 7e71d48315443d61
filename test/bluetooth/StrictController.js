// A Classic controller that enforces what btvirt forgives. Each broken rule goes into `violations`.

import { bytes, h4Framer, le16, wireAddress } from "./h4.js";

/** The size of each known command's parameters, from the Core specification. */
const SIZES = new Map([
  [0x0401, 5], // Inquiry
  [0x0405, 13], // Create Connection
  [0x0406, 3], // Disconnect
  [0x0409, 7], // Accept Connection Request
  [0x040a, 7], // Reject Connection Request
  [0x040b, 22], // Link Key Request Reply
  [0x040c, 6], // and Negative Reply
  [0x040d, 23], // PIN Code Request Reply
  [0x040e, 6], // and Negative Reply
  [0x0411, 2], // Authentication Requested
  [0x0413, 3], // Set Connection Encryption
  [0x0419, 10], // Remote Name Request
  [0x042b, 9], // IO Capability Request Reply
  [0x042c, 6], // User Confirmation Request Reply
  [0x042d, 6], // and Negative Reply
  [0x0434, 7], // IO Capability Request Negative Reply
  [0x080f, 2], // Write Default Link Policy Settings
  [0x0c01, 8], // Set Event Mask
  [0x0c03, 0], // Reset
  [0x0c13, 248], // Write Local Name
  [0x0c1a, 1], // Write Scan Enable
  [0x0c23, 0], // Read Class of Device
  [0x0c24, 3], // Write Class of Device
  [0x0c33, 7], // Host Buffer Size
  [0x0c45, 1], // Write Inquiry Mode
  [0x0c52, 241], // Write Extended Inquiry Response
  [0x0c56, 1], // Write Simple Pairing Mode
  [0x1005, 0], // Read Buffer Size
]);
const RESET = 0x0c03;
const ANSWERED_BY_STATUS = [0x0405, 0x0406, 0x0409, 0x040a, 0x0411, 0x0413];
const UNMASKABLE = [0x0e, 0x0f, 0x13];
const DEFAULT_MASK = 0x1fffffffffffn;

export class StrictController {
  violations = [];
  /** The opcodes of all commands so far. */
  commands = [];
  /** While set, it neither hears nor speaks. */
  dead = false;
  /** Opcodes that it claims not to know. */
  unknown = [];
  /** The devices that the board can call. */
  inRange = [];
  /** How long the radio takes over one ACL packet, in milliseconds. */
  airTime = 1;
  /** The most data in one ACL packet to the board. */
  fragment = 1021;
  /** Statuses with which the next authentications, and the next encryptions, fail. */
  failures = { authentication: [], encryption: [] };
  /** Whether it pairs and encrypts before it reports a link. */
  encryptsFirst = false;
  /** How long it takes to reach a device that is in range, in milliseconds. */
  pageTime = 0;
  #handles = 0x100;
  #keys = 0;

  constructor({ write, after, aclSize = 1021, aclCount = 4 }) {
    Object.assign(this, { write, after, aclSize, aclCount });
    this.restart();
  }

  /** A reset. The peer, if there is one, loses its link. */
  restart() {
    this.#endLink();
    Object.assign(this, { mask: DEFAULT_MASK, scan: 0, simplePairing: false, busy: false });
    Object.assign(this, { name: "", deviceClass: bytes(0, 0, 0), eir: bytes(), hostAclSize: 1021 });
    Object.assign(this, { linkPolicy: 0, inquiryMode: 0, outOfStep: false });
    this.callers = new Map();
    this.#framer = h4Framer(
      (packet) => {
        // As H4 asks: after a stray byte, nothing counts until a Reset.
        if (this.outOfStep && !packet.equals(bytes("01030c00"))) return;
        if (packet[0] === 1) this.#command(packet);
        else this.#acl(packet);
      },
      ([stray]) => {
        this.#require(!stray, "a byte that begins no packet");
        if (!this.outOfStep) this.event(0x10, 0);
        this.outOfStep = true;
      },
    );
  }

  #framer;
  receive(chunk) {
    if (!this.dead) this.#framer(chunk);
  }

  event(code, ...parts) {
    const parameters = bytes(...parts);
    const enabled = UNMASKABLE.includes(code) || (this.mask >> BigInt(code - 1)) & 1n;
    if (enabled && !this.dead) this.write(bytes(4, code, parameters.length, parameters));
  }

  /** What a scanning device sees, if anything. */
  inquire() {
    const { name, eir } = this;
    return this.scan & 1
      ? { name, eir, deviceClass: this.deviceClass.readUIntLE(0, 3) }
      : undefined;
  }

  /** A peer calls. `done` gets an HCI status. */
  page(peer, done, linkType = 1) {
    if (!(this.scan & 2)) return done(0x04);
    this.callers.set(wireAddress(peer.address).toString("hex"), { peer, done });
    this.event(0x04, wireAddress(peer.address), "0c025a", linkType);
  }

  disconnect(reason) {
    const { link } = this;
    this.#endLink();
    if (link) this.event(0x05, 0, le16(link.handle), reason);
  }

  /** Delivers an L2CAP frame from the peer. */
  deliver(frame) {
    const size = Math.min(this.fragment, this.hostAclSize);
    for (let at = 0; at < frame.length && this.link && !this.dead; at += size) {
      const piece = frame.subarray(at, at + size);
      this.write(
        bytes(2, le16(this.link.handle | (at ? 0x1000 : 0x2000)), le16(piece.length), piece),
      );
    }
  }

  /** Authenticates, by a stored key or by pairing. `done` gets an HCI status. */
  authenticate(byBoard, done) {
    const { peer } = this.link;
    if (!byBoard && !peer.key) return this.#pair(byBoard, done);
    this.#ask(0x17, [], (opcode, reply) => {
      if (opcode !== 0x040b) this.#pair(byBoard, done);
      else if (!peer.key) done(0x06);
      else done(peer.key.equals(reply.subarray(6)) ? 0 : 0x05);
    });
  }

  encrypt() {
    this.link.encrypted = true;
    this.event(0x08, 0, le16(this.link.handle), 1);
  }

  #pair(byBoard, done) {
    const { peer } = this.link;
    const address = wireAddress(peer.address);
    const succeed = (type, bonded = true) => {
      peer.key = Buffer.alloc(16, ++this.#keys).fill(0xff, 3, 5).fill(0, 9, 10);
      peer.pairings++;
      this.event(0x18, address, peer.key, type);
      this.link.forgetsKey = !bonded;
      done(0);
    };
    if (!this.simplePairing) {
      return this.#ask(0x16, [], (opcode, reply) => {
        if (opcode !== 0x040d) done(0x18);
        else if (reply.toString("utf8", 7, 7 + reply[6]) !== peer.pin) done(0x05);
        else succeed(0);
      });
    }
    const tellCapability = () => this.event(0x32, address, 1, 0, peer.bonds ? 0x04 : 0x00);
    const fail = (status) => (this.event(0x36, status, address), done(status));
    if (!byBoard) tellCapability();
    this.#ask(0x31, [], (opcode, reply) => {
      if (opcode !== 0x042b) return fail(0x18);
      this.#require(
        reply[6] === 3 && !(reply[8] & 1),
        "a claim to a display, or to MITM protection",
      );
      if (byBoard) tellCapability();
      this.#ask(0x33, "40e20100", (answer) => {
        if (answer !== 0x042c || peer.declines) return fail(0x05);
        this.event(0x36, 0, address);
        // As Android does: it keeps the key if either side has asked for General Bonding.
        succeed(4, peer.bonds || reply[8] === 0x04);
      });
    });
  }

  #ask(code, rest, onAnswer) {
    this.link.onAnswer = onAnswer;
    this.event(code, wireAddress(this.link.peer.address), rest);
  }

  #require(condition, violation) {
    if (!condition) this.violations.push(violation);
    return condition;
  }

  #command(packet) {
    const opcode = packet.readUInt16LE(1);
    const parameters = packet.subarray(4);
    const name = `command ${opcode.toString(16)}`;
    this.commands.push(opcode);
    this.#require(!this.busy || opcode === RESET, `${name} without a credit`);
    const valid = this.#require(SIZES.get(opcode) === parameters.length, `${name} of a wrong size`);
    this.busy = true;
    this.after(1, () => {
      this.busy = false;
      if (!valid || this.unknown.includes(opcode)) return this.event(0x0f, 0x01, 1, le16(opcode));
      if (opcode === 0x0401) return this.#search(parameters);
      if (opcode === 0x0419) return this.#askName(parameters.subarray(0, 6));
      if (ANSWERED_BY_STATUS.includes(opcode)) return this.#linkCommand(opcode, parameters);
      if (opcode >> 10 !== 1)
        return this.event(0x0e, 1, le16(opcode), 0, this.#setting(opcode, parameters) ?? []);
      // What is left are the answers to questions about pairing.
      const { onAnswer, peer } = this.link ?? {};
      const asked = onAnswer && wireAddress(peer.address).equals(parameters.subarray(0, 6));
      this.event(0x0e, 1, le16(opcode), asked ? 0 : 0x0c, parameters.subarray(0, 6));
      if (!asked) return;
      this.link.onAnswer = undefined;
      onAnswer(opcode, parameters);
    });
  }

  /** Returns the command's return values, if it has any. */
  #setting(opcode, value) {
    if (opcode === RESET) this.restart();
    if (opcode === 0x080f) this.linkPolicy = value.readUInt16LE();
    if (opcode === 0x0c45) this.inquiryMode = value[0];
    if (opcode === 0x0c01) this.mask = value.readBigUInt64LE();
    if (opcode === 0x0c13) this.name = value.toString().replace(/\0+$/, "");
    if (opcode === 0x0c1a) this.scan = value[0];
    if (opcode === 0x0c24) this.deviceClass = value;
    if (opcode === 0x0c33) this.hostAclSize = value.readUInt16LE();
    if (opcode === 0x0c52) this.eir = value.subarray(1);
    if (opcode === 0x0c56) this.simplePairing = value[0] === 1;
    if (opcode === 0x0c23) return this.deviceClass;
    if (opcode === 0x1005) return bytes(le16(this.aclSize), 64, le16(this.aclCount), le16(1));
  }

  #linkCommand(opcode, parameters) {
    const status = (code) => this.event(0x0f, code, 1, le16(opcode));
    const address = parameters.subarray(0, 6);
    const noConnection = (code) => this.event(0x03, code, le16(0), address, 1, 0);
    if (opcode === 0x0405) {
      status(0);
      const peer = this.#find(address);
      // 0x0B: the peer's own page has made the link meanwhile.
      const reach = () => (this.link?.peer === peer ? noConnection(0x0b) : this.#startLink(peer));
      if (!peer) return this.after(5120, () => noConnection(0x04));
      return this.pageTime ? this.after(this.pageTime, reach) : reach();
    }
    if (opcode === 0x0409 || opcode === 0x040a) {
      const caller = this.callers.get(address.toString("hex"));
      this.callers.delete(address.toString("hex"));
      status(caller ? 0 : 0x02);
      if (caller && opcode === 0x0409) this.#startLink(caller.peer);
      else if (caller) noConnection(parameters[6]);
      return caller?.done(opcode === 0x0409 ? 0 : parameters[6]);
    }
    const { link } = this;
    if (link?.handle !== parameters.readUInt16LE()) return status(0x02);
    // Command Disallowed, as from an ESP32.
    if (opcode !== 0x0406 && link.encrypted && this.encryptsFirst) return status(0x0c);
    status(0);
    const { authentication, encryption } = this.failures;
    if (opcode === 0x0406) this.disconnect(0x16);
    else if (opcode === 0x0411 && authentication.length)
      this.event(0x06, authentication.shift(), le16(link.handle));
    else if (opcode === 0x0413 && encryption.length)
      this.event(0x08, encryption.shift(), le16(link.handle), 0);
    else if (opcode === 0x0411) {
      this.authenticate(true, (code) => {
        link.authenticated = !code;
        this.event(0x06, code, le16(link.handle));
      });
    } else if (this.#require(link.authenticated, "encryption before authentication"))
      this.encrypt();
  }

  #startLink(peer) {
    this.#require(!this.link, "a second link");
    this.link = { peer, handle: ++this.#handles & 0xeff, buffered: 0, frame: bytes() };
    peer.onLink(true);
    const { link } = this;
    const report = (status) => {
      link.encrypted = this.encryptsFirst && !status;
      if (status) this.#endLink();
      this.event(0x03, status, le16(link.handle), wireAddress(peer.address), 1, +link.encrypted);
    };
    if (this.encryptsFirst) this.authenticate(true, report);
    else report(0);
  }

  #find(address) {
    return this.inRange.find((device) => wireAddress(device.address).equals(address));
  }

  /** Each device with a `deviceClass` answers twice. One with `eir` has that for an extended result. */
  #search(parameters) {
    this.#require(parameters.subarray(0, 3).equals(bytes("338b9e")), "an unknown access code");
    this.event(0x0f, 0, 1, le16(0x0401));
    const visible = this.inRange.filter(({ deviceClass }) => deviceClass !== undefined);
    for (const { address, deviceClass, eir } of [...visible, ...visible]) {
      const start = bytes(1, wireAddress(address), 1, 0);
      const rest = bytes(le16(deviceClass & 0xffff), deviceClass >> 16, "3412");
      if (!this.inquiryMode) this.event(0x02, start, 0, rest);
      else if (!eir) this.event(0x22, start, rest, 0xc0);
      else this.event(0x2f, start, rest, 0xc0, eir, Buffer.alloc(240 - eir.length));
    }
    this.after(1280 * parameters[3], () => this.event(0x01, 0));
  }

  #askName(address) {
    const name = Buffer.from(this.#find(address)?.name ?? "");
    this.event(0x0f, 0, 1, le16(0x0419));
    this.after(name.length ? 50 : 5120, () =>
      this.event(0x07, name.length ? 0 : 0x04, address, name, Buffer.alloc(248 - name.length)),
    );
  }

  #endLink() {
    if (this.link?.forgetsKey) this.link.peer.key = undefined;
    this.link?.peer.onLink(false);
    this.link = undefined;
  }

  #acl(packet) {
    const { link } = this;
    const data = packet.subarray(5);
    // A packet may cross the news that its link has ended.
    if (link?.handle !== (packet.readUInt16LE(1) & 0xfff)) return;
    this.#require(data.length <= this.aclSize, `an ACL packet of ${data.length} bytes`);
    this.#require(++link.buffered <= this.aclCount, "an ACL packet without a free buffer");
    this.#require(packet[2] >> 4 === (link.frame.length ? 1 : 2), "wrong ACL flags");
    link.frame = bytes(link.frame, data);
    const whole = link.frame.length >= 4 && link.frame.length >= 4 + link.frame.readUInt16LE();
    const { frame } = link;
    if (whole) link.frame = bytes();
    this.after(this.airTime, () => {
      if (this.link !== link) return;
      link.buffered--;
      this.event(0x13, 1, le16(link.handle), le16(1));
      if (!whole) return;
      this.#require(frame.length === 4 + frame.readUInt16LE(), "an L2CAP frame with a tail");
      link.peer.onFrame(frame.readUInt16LE(2), frame.subarray(4));
    });
  }
}
