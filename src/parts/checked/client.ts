import { Fault, obexError } from "../../io/error";
import { Code, Op, Size } from "../../protocol/codes";
import { ClientSession } from "../../session/ClientSession";
import { Part } from "../../session/ObexService";
import { ClientHost, Hooks, Layer, Verdict } from "../../session/Part";
import { Client } from "../../session/states";
import { resumeClient } from "./resumeClient";
import { Checked, Checks, isPlain, Seal } from "./seal";

export interface CheckedOptions {
  /** Fails CONNECT if the server does not offer checks. By default the session goes on plain. */
  required?: boolean;
  /** Keeps to the CRC, even with a server that wishes for the cheaper check. */
  crcOnly?: boolean;
  /** Hears whether each CONNECT got a checked connection. */
  onAgreed?(checked: boolean): void;
  onResend?(): void;
}

/** What the desktop's client adds. */
export interface WatchedOptions extends CheckedOptions {
  /** The server has copied so many bytes of a file, or summed them for a GET's `have`. */
  onWork?(bytes: number): void;
}

/** Longer than a server takes to drop a half packet. */
const RESEND_MILLISECONDS = 2000;
const MAX_RESENDS = 20;
/** Before checks are agreed, a plain error may be the answer to a damaged CONNECT. */
const MAX_DOUBTS = 3;
/** How often, and for how long each time, a plain answer waits for a second one. */
const enum Linger {
  Times = 4,
  Milliseconds = 250,
}

function checkPackets(host: ClientHost, checks: Checks, options: CheckedOptions): Hooks {
  const { link } = host;
  const { packet } = link;
  const seals = checks.sealsOf(link);
  let sequence = 0;
  let resends = 0;
  let offering = false;
  /** CONNECT was repeated after silence, so a slow plain server may answer twice. */
  let repeated = false;

  const awaiting = (): boolean => host.state >= Client.Awaiting;

  function drop(): Verdict {
    link.release();
    return Verdict.Stop;
  }

  function reject(): Verdict {
    link.reject();
    return Verdict.Stop;
  }

  function fail(code: Fault, message: string): Verdict {
    host.conclude(obexError(code, message), code !== Fault.Usage);
    return Verdict.Stop;
  }

  function resend(): Verdict {
    if (++resends > MAX_RESENDS) return fail(Fault.Protocol, "The peer's reply is not valid OBEX");
    link.release();
    if (options.onResend) options.onResend();
    link.repeat();
    return Verdict.Stop;
  }

  function resendDamaged(): Verdict {
    if (seals.noteDamage) seals.noteDamage();
    return resend();
  }

  function agree(checked: boolean): void {
    link.setChecked(checked);
    offering = false;
    if (options.onAgreed) options.onAgreed(checked);
  }

  function takePlainAnswer(tries: number): Verdict {
    const code = packet[0];
    const suspect =
      code === Code.BadRequest || code === Code.TooLarge || code === Code.NotImplemented;
    if (suspect && resends < MAX_DOUBTS) return reject();
    // A leftover from an earlier client, which the session will pass over.
    if (code < Code.BadRequest && link.held < Size.ConnectPrefix) return Verdict.Pass;
    // Of two answers, the second stands.
    if (repeated && link.behind()) return drop();
    if (repeated && tries < Linger.Times) return Linger.Milliseconds as number;
    if (code !== Code.Success) {
      link.setChecked((offering = false));
      return Verdict.Pass;
    }
    agree(false);
    if (!options.required) return Verdict.Pass;
    return fail(Fault.Usage, "The peer does not offer checked transfers");
  }

  function takeUnsealed(tries: number): Verdict {
    const connected = offering && link.held >= Size.ConnectPrefix;
    if (!isPlain(link, connected ? Size.ConnectPrefix : Size.Prefix)) return reject();
    if (offering) return takePlainAnswer(tries);
    // It knows neither our Connection ID nor seals.
    if (packet[0] === Code.Unavailable) return fail(Fault.LinkLost, "The peer has restarted");
    return reject();
  }

  return {
    layer: Layer.Checks,

    onGrowth: seals.keepUp,

    onArrival(tries) {
      if (!link.checked) return Verdict.Pass;
      if (!awaiting()) return drop();
      const number = seals.verify();
      if (number === Seal.Unread) return Verdict.NextTurn;
      if (number === Seal.Broken) return takeUnsealed(tries);
      if (number === Seal.Again) return resendDamaged();
      // Any other number answers a repeat that was not needed.
      if (number !== sequence) return drop();
      link.takeOff(Checked.SealSize);
      if (offering && seals.hearWish && !options.crcOnly) seals.hearWish();
      if (offering) agree(true);
      return Verdict.Pass;
    },

    spare() {
      if (host.current!.opcode === Op.Connect) return Checked.SealSize + Checked.WishSize;
      return link.checked ? Checked.SealSize : 0;
    },

    onDeparture(tries) {
      if (!tries) {
        offering = link.writer.output[0] === Op.Connect;
        if (offering) link.setChecked(true);
        if (offering && seals.sayWish && !options.crcOnly) seals.sayWish();
        if (link.checked) sequence = (sequence % 255) + 1;
        resends = 0;
        repeated = false;
      }
      return link.checked ? seals.affix(sequence, tries) : Verdict.Pass;
    },

    onTrouble(code) {
      if (!link.checked || code === Fault.LinkLost || code === Fault.Timeout) return false;
      if (code === Code.TooLarge) link.discardAll();
      else if (awaiting() && !link.held) resendDamaged();
      return true;
    },

    onQuiet(milliseconds) {
      const due = milliseconds && milliseconds % RESEND_MILLISECONDS === 0;
      if (!due || !link.checked || !awaiting() || link.held) return;
      // A server that has dropped half a packet asks for it, once it has been greeted.
      if (link.transport.lossless && !offering) return;
      repeated = offering;
      // Silence is bounded by the session's timeout, not by the count.
      resends = 0;
      resend();
    },
  };
}

/** Asks for checked, resumable transfers at each CONNECT. */
export function checkedClientWith(checks: Checks, options?: WatchedOptions): Part<ClientSession> {
  return (session) => {
    session.plug((host) => checkPackets(host, checks, options || {}));
    session.plug((host) => resumeClient(host, checks.crc, options && options.onWork));
  };
}
