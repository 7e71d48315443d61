// The Android model behind a radio. Unlike the scripted Phone it answers by itself: L2CAP, SDP,
// and RFCOMM with channels in both directions, with none of the library's code.

import { be16, bytes, fcs, le16, rfcommFrame } from "../bluetooth/h4.js";

const FRAME_SIZE = 600;
const CREDITS = 4;
const sequence = (...parts) => bytes(0x35, bytes(...parts).length, ...parts);

function recordOf({ channel, types }, asked) {
  const protocols = sequence("3503190100", sequence("190003 08", channel), "3503190008");
  const typesAsked = types !== undefined && asked.includes(bytes("090316"));
  return sequence("090004", protocols, typesAsked ? bytes("090316 08", types) : []);
}

export class Handset {
  address = "5C:F3:70:0A:B1:02";
  name = "Test phone";
  deviceClass = 0x5a020c;
  bonds = true;
  pairings = 0;
  linked = false;
  /** How many links it has had, and the DLCIs of all channels that have been opened. */
  links = 0;
  opened = [];

  constructor(controller, android, traits) {
    Object.assign(this, { controller, android });
    const notTexts = () => android.violations.push("a mail account was taken for text messages");
    /** { uuid, channel, types, serve(pipe) } */
    this.services = [
      { uuid: "19112f", channel: 19, serve: (pipe) => android.servePhoneBook(pipe) },
      { uuid: "191132", channel: 27, types: 0x01, serve: notTexts },
      { uuid: "191132", channel: 26, types: 0x0a, serve: (pipe) => this.#serveMessages(pipe) },
    ];
    android.dialBack = (done) => this.eventChannel && this.open(this.eventChannel, done);
    Object.assign(this, traits);
  }

  onLink(up) {
    this.linked = up;
    this.links += up;
    for (const pipe of this.pipes?.values() ?? []) pipe.onClose?.();
    Object.assign(this, { channels: new Map(), pipes: new Map(), session: undefined, ids: 0x70 });
  }

  onFrame(id, payload) {
    if (id === 1) this.#onSignal(payload[0], payload[1], payload.subarray(4));
    else this.channels.get(id)?.onFrame(payload);
  }

  /** Calls back with the RFCOMM channel on which the board has a service, if it has. */
  lookUp(uuid, done) {
    this.#connect(1, (channel) => {
      channel.onFrame = (reply) => {
        this.#signal(6, 9, le16(channel.boardId), le16(channel.id));
        const at = reply.indexOf(bytes("190003 08"));
        done(at < 0 ? undefined : reply[at + 4]);
      };
      const search = bytes(sequence(uuid), "03f0 35050a0000ffff 00");
      channel.send(bytes("06 0001", be16(search.length), search));
    });
  }

  /** Opens one of the board's channels on a link that is up, and calls back with its pipe. */
  open(serverChannel, done) {
    if (this.session) {
      const pipe = this.#newPipe((serverChannel << 1) | (this.session.mine ? 0 : 1), done);
      pipe.calling = true;
      return this.#message(0x83, pipe.dlci, "f00700", le16(FRAME_SIZE), 0, CREDITS);
    }
    this.#connect(3, (channel) => {
      this.#startSession(channel, true).onStarted = () => this.open(serverChannel, done);
      this.#control(0, 0x3f);
    });
  }

  // It serves only when its own search, in the middle of the board's call, has ended.
  #serveMessages(pipe) {
    const early = [];
    pipe.onData = (chunk) => early.push(chunk);
    this.lookUp("191133", (channel) => {
      this.eventChannel = channel;
      this.android.serveMessages(pipe);
      early.forEach((chunk) => pipe.onData(chunk));
    });
    // The session's end takes the registration with it.
    pipe.onClose = () => this.android.subscribe(false);
  }

  #require(condition, violation) {
    if (!condition) this.controller.violations.push(violation);
    return condition;
  }

  #send(id, payload) {
    this.controller.deliver(bytes(le16(payload.length), le16(id), payload));
  }

  #signal(code, id, ...parts) {
    this.#send(1, bytes(code, id, le16(bytes(...parts).length), ...parts));
  }

  #newChannel(onOpen) {
    const channel = { id: ++this.ids, halves: 0, onOpen };
    channel.send = (payload) => this.#send(channel.boardId, payload);
    this.channels.set(channel.id, channel);
    return channel;
  }

  #connect(psm, onOpen) {
    this.#signal(2, 7, le16(psm), le16(this.#newChannel(onOpen).id));
  }

  #onSignal(code, id, data) {
    const channel = this.channels.get(data.readUInt16LE(code === 3 || code === 7 ? 2 : 0));
    if (code === 2) {
      const onOpen = (opened) =>
        data[0] === 1
          ? (opened.onFrame = (request) => this.#answerSearch(opened, request))
          : this.#startSession(opened, false);
      const { id: own } = Object.assign(this.#newChannel(onOpen), {
        boardId: data.readUInt16LE(2),
      });
      this.#signal(3, id, le16(own), data.subarray(2), "0000 0000");
      this.#signal(4, 8, data.subarray(2), "0000");
    } else if (code === 3 && !data[4]) {
      channel.boardId = data.readUInt16LE();
      this.#signal(4, 8, le16(channel.boardId), "0000");
    } else if (code === 4 || code === 5) {
      if (code === 4) this.#signal(5, id, le16(channel.boardId), "0000 0000");
      if (++channel.halves === 2) channel.onOpen(channel);
    } else if (code === 6 || code === 7) {
      if (code === 6) this.#signal(7, id, data);
      this.channels.delete(channel.id);
    }
  }

  #answerSearch(channel, request) {
    const end = 7 + request[6];
    const records = this.services
      .filter(({ uuid }) => request.subarray(7, end).equals(bytes(uuid)))
      .map((service) => recordOf(service, request.subarray(end + 2)));
    const list = sequence(...records);
    channel.send(
      bytes(7, request.subarray(1, 3), be16(list.length + 3), be16(list.length), list, 0),
    );
  }

  #startSession(channel, mine) {
    this.#require(this.controller.link.encrypted, "RFCOMM on a link that is not encrypted");
    this.#require(!this.session, "a second RFCOMM session");
    channel.onFrame = (frame) => this.#onRfcomm(frame);
    return (this.session = { channel, mine });
  }

  /** The second bit is set in what the session's initiator sends, and reversed in responses. */
  #address(dlci, isResponse) {
    return (dlci << 2) | (this.session.mine !== isResponse ? 3 : 1);
  }

  #control(dlci, kind) {
    this.session.channel.send(
      rfcommFrame(this.#address(dlci, kind === 0x73 || kind === 0x1f), kind),
    );
  }

  #message(code, ...parts) {
    const values = bytes(...parts);
    const message = bytes(code, (values.length << 1) | 1, values);
    this.session.channel.send(rfcommFrame(this.#address(0, false), 0xef, message));
  }

  #serviceAt(dlci) {
    const ours = (dlci & 1) === +this.session.mine;
    return ours && this.services.find(({ channel }) => channel === dlci >> 1);
  }

  #newPipe(dlci, onOpen) {
    const pipe = { dlci, onOpen, unsent: bytes(), credits: 0, boardCredits: CREDITS };
    pipe.write = (data) => {
      pipe.unsent = bytes(pipe.unsent, data);
      this.#flush(pipe);
    };
    pipe.close = () => {
      if (!this.linked || this.pipes.get(dlci) !== pipe) return;
      this.pipes.delete(dlci);
      this.#control(dlci, 0x53);
    };
    this.pipes.set(dlci, pipe);
    return pipe;
  }

  #flush(pipe) {
    const send = (...rest) =>
      this.session.channel.send(rfcommFrame(this.#address(pipe.dlci, false), ...rest));
    if (this.pipes.get(pipe.dlci) !== pipe) return;
    if (!pipe.boardCredits) send(0xff, bytes(), (pipe.boardCredits = CREDITS));
    for (; pipe.unsent.length && pipe.credits; pipe.credits--) {
      send(0xef, pipe.unsent.subarray(0, FRAME_SIZE));
      pipe.unsent = pipe.unsent.subarray(FRAME_SIZE);
    }
  }

  #onRfcomm(frame) {
    const [dlci, kind] = [frame[0] >> 2, frame[1] & 0xef];
    const pipe = this.pipes.get(dlci);
    const start = frame[2] & 1 ? 3 : 4;
    const isResponse = kind === 0x63 || kind === 0x0f;
    this.#require(frame[0] === (this.#address(dlci, isResponse) ^ 2), "a wrong C/R bit");
    this.#require(frame.at(-1) === fcs(frame.subarray(0, kind === 0xef ? 2 : start)), "a bad FCS");
    if (kind === 0x2f) {
      this.#control(dlci, !dlci || pipe ? 0x73 : 0x1f);
      if (pipe) this.#message(0xe3, (dlci << 2) | 3, 0x8d);
    } else if (kind === 0x63) {
      if (!dlci) this.session.onStarted();
      else if (pipe?.calling) this.#message(0xe3, (dlci << 2) | 3, 0x8d);
    } else if (kind !== 0xef) {
      if (kind === 0x43) this.#control(dlci, pipe ? 0x73 : 0x1f);
      this.pipes.delete(dlci);
      pipe?.onClose?.();
    } else if (!dlci) this.#onMessage(frame[3], frame.subarray(5, -1));
    else if (pipe) {
      const granted = frame[1] === 0xff;
      const data = frame.subarray(start + granted, -1);
      if (granted) pipe.credits += frame[start];
      this.#require(data.length <= FRAME_SIZE, "an RFCOMM frame above the agreed size");
      if (data.length) this.#require(pipe.boardCredits-- > 0, "an RFCOMM frame without a credit");
      if (data.length) pipe.onData(data);
      this.#flush(pipe);
    }
  }

  #onMessage(code, values) {
    if (code === 0x83) {
      const service = this.#serviceAt(values[0]);
      if (!service) return this.#control(values[0], 0x1f);
      this.#newPipe(values[0], service.serve).credits = values[7];
      this.#message(0x81, values[0], "e00000", le16(FRAME_SIZE), 0, CREDITS);
    } else if (code === 0x81) {
      this.pipes.get(values[0]).credits = values[7];
      this.#control(values[0], 0x3f);
    } else if (code === 0xe3) {
      const pipe = this.pipes.get(values[0] >> 2);
      this.#message(0xe1, values);
      this.opened.push(pipe.dlci);
      pipe.onOpen(pipe);
    }
  }
}
