import { Fault, obexError } from "../../io/error";
import { Code, Op, Size } from "../../protocol/codes";
import { Crc32 } from "../../protocol/crc32";
import { ClientSession } from "../../session/ClientSession";
import { Part } from "../../session/ObexService";
import { Timing } from "../../session/PacketLink";
import { resumeClient } from "./resumeClient";
import { Checked, isPlain, rejectDamaged, seal, sequenceOf } from "./seal";

export interface CheckedOptions {
  /** Fails CONNECT if the server does not offer checks. By default the session goes on plain. */
  required?: boolean;
  /** Hears whether each CONNECT got a checked connection. */
  onAgreed?(checked: boolean): void;
  onResend?(): void;
}

/** Longer than a server takes to drop a half packet. */
const RESEND_MILLISECONDS = 2000;
const MAX_RESENDS = 20;
/** Before checks are agreed, a plain error may be the answer to a damaged CONNECT. */
const MAX_DOUBTS = 3;

function checkPackets(client: ClientSession, crc: Crc32, options: CheckedOptions): void {
  const { link } = client;
  const transmit = link.transmit.bind(link);
  const onFault = client.onFault.bind(client);
  const onSilence = client.onSilence.bind(client);
  let sequence = 0;
  let resends = 0;
  let offering = false;
  /** CONNECT was repeated after silence, so a slow plain server may answer twice. */
  let repeated = false;

  const awaiting = (): boolean => !!client.current && !!client.current.awaitingReply;

  function agree(checked: boolean): void {
    if (checked !== !!link.lockStep)
      link.reserved += checked ? Checked.SealSize : -Checked.SealSize;
    link.lockStep = checked;
    link.patience = checked ? Checked.Patience : Timing.HalfPacket;
    offering = false;
  }

  function resend(): false {
    link.release();
    if (++resends > MAX_RESENDS) onFault(Fault.Protocol);
    else {
      if (options.onResend) options.onResend();
      transmit();
    }
    return false;
  }

  function takePlainReply(): boolean {
    const code = link.packet[0];
    const suspect =
      code === Code.BadRequest || code === Code.TooLarge || code === Code.NotImplemented;
    if (suspect && resends < MAX_DOUBTS) return rejectDamaged(link);
    // A leftover from an earlier client, which the session will pass over.
    if (code < Code.BadRequest && link.held < Size.ConnectPrefix) return true;
    if (repeated) return false;
    agree(false);
    if (code !== Code.Success) return true;
    if (options.onAgreed) options.onAgreed(false);
    if (options.required)
      client.finish(obexError(Fault.Usage, "The peer does not offer checked transfers"));
    return !options.required;
  }

  link.transmit = () => {
    if (link.writer.output[0] === Op.Connect) {
      agree(true);
      offering = true;
    }
    resends = 0;
    repeated = false;
    if (link.lockStep) seal(link.writer, (sequence = (sequence % 255) + 1), crc);
    transmit();
  };

  link.screen = () => {
    if (!link.lockStep) return true;
    const number = awaiting() ? sequenceOf(link, crc) : Infinity;
    if (number === sequence) {
      if (offering && options.onAgreed) options.onAgreed(true);
      offering = false;
      return true;
    }
    if (number === Checked.Again) return resend();
    if (number > 0) {
      // The answer to a repeat that was not needed.
      link.release();
      return false;
    }
    if (
      offering &&
      isPlain(link, link.held < Size.ConnectPrefix ? Size.Prefix : Size.ConnectPrefix)
    ) {
      return takePlainReply();
    }
    return rejectDamaged(link);
  };

  client.onFault = (code) => {
    if (!link.lockStep || code === Fault.LinkLost || code === Fault.Timeout) return onFault(code);
    if (code === Code.TooLarge) link.discardAll();
    else if (awaiting() && !link.held) resend();
  };

  client.onSilence = (milliseconds) => {
    if (offering && link.held) {
      // Of two answers, the second stands.
      if (link.nextCode() !== false) link.release();
      else if (milliseconds >= RESEND_MILLISECONDS / 2) {
        repeated = false;
        if (takePlainReply()) client.retryPacket();
      }
    } else if (
      link.lockStep &&
      awaiting() &&
      milliseconds &&
      milliseconds % RESEND_MILLISECONDS === 0
    ) {
      repeated = offering;
      // Silence is bounded by the session's timeout, not by the count.
      resends = 0;
      client.shielded(resend);
    }
    return onSilence(milliseconds);
  };
}

/** Asks for checked, resumable transfers at each CONNECT. */
export function checkedClientWith(crc: Crc32, options?: CheckedOptions): Part<ClientSession> {
  return (client) => {
    checkPackets(client, crc, options || {});
    resumeClient(client, crc);
  };
}
