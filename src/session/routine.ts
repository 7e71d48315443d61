// Nearly every packet of a body begins like the one before, and so does its reply. Espruino pays
// for each word of source that it reads, so there one short step serves a whole run of them.
// That takes a transport with a `directWriter`, and a sink or a stream with a `mover`.

import { Code, Header, Size } from "../protocol/codes";
import { IncomingBody } from "./IncomingBody";
import { Next, Step } from "./Machine";
import { OutgoingBody } from "./OutgoingBody";
import { PacketLink } from "./PacketLink";
import { Hooks } from "./Part";

/** Moves one packet's share of a body. A source returns it, or false if it has no more. */
type Move = () => string | false | void;

/**
 * A step for packets that begin like the held one.
 * @param headSize how many bytes must be alike: all up to the body, and 12 at most
 * @param replySize how much of their reply is in the link's writer: all but the body
 * @param leave takes the first packet that is not served
 * @param checks the part that verifies each packet, and seals its reply, at once
 */
function routineOf(
  link: PacketLink,
  headSize: number,
  replySize: number,
  move: Move,
  leave: Step,
  checks?: Hooks | false,
): Next {
  const send = link.transport.directWriter!();
  const reply = link.writer.output.subarray(0, replySize);
  // The head, four bytes at a time. The shift takes the body's bytes off its last word.
  const words = new Int32Array(link.packet.buffer);
  const end = headSize > 8 ? 2 : 1;
  const shift = (-headSize & 3) * 8;
  const first = words[0];
  const second = words[1];
  const last = words[end] << shift;

  /** @hot */
  function serve(): Next {
    if (words[0] !== first || words[end] << shift !== last || (end > 1 && words[1] !== second))
      return leave;
    if (checks && checks.onArrival!(0)) return;
    const text = move();
    if (text === false) return leave;
    if (checks) {
      link.writer.begin(Code.Continue);
      checks.onDeparture!(0);
    }
    link.release();
    send!(reply);
    if (text) send!(text);
  }
  return send && serve;
}

/** For the packets of a PUT that follow the held one, whose body begins at `start`. */
export function taking(
  link: PacketLink,
  body: IncomingBody,
  start: number,
  leave: Step,
  checks?: Hooks | false,
): Next {
  const move = body.mover(link.packet, start, link.heldEnd);
  const replySize = Size.Prefix + (checks ? checks.spare!() : 0);
  return move && routineOf(link, start, replySize, move, leave, checks);
}

/** For a GET, from the held packet on, which only asks for more. */
export function giving(link: PacketLink, body: OutgoingBody, leave: Step): Next {
  const { writer } = link;
  const size = writer.limit - 2 * Size.Prefix;
  const move = body.mover(size);
  if (!move) return;
  writer.begin(Code.Continue);
  writer.putPrefix(Header.Body, size);
  writer.finishPacket();
  return routineOf(link, link.held, 2 * Size.Prefix, move, leave);
}
