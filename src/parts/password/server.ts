import { demand, Fault, ObexError } from "../../io/error";
import {
  ChallengeOption,
  ChallengeTag,
  digestOf,
  encodeChallenge,
  encodeResponse,
  getTagValue,
  NONCE_SIZE,
  Random,
  ResponseTag,
} from "../../protocol/challenge";
import { Code, Header, headerOffset, Op } from "../../protocol/codes";
import { fromUtf8, toByteString, toLatin1 } from "../../protocol/text";
import { Part } from "../../session/ObexService";
import { ServerSession } from "../../session/ServerSession";

export interface PasswordOptions {
  /** A function demands a user id, and returns that user's password if there is such a user. */
  password: string | ((userId: string) => string | undefined);
  /** Tells the peer which password is meant. At most 100 characters of Latin-1. */
  realm?: string;
  /** Whether those who prove it may only read. */
  readOnly?: boolean | ((userId: string) => boolean);
  /** Serves everyone, and only proves the password to clients that ask. */
  proveOnly?: boolean;
}

const FIRST_DELAY = 500;
const LONGEST_DELAY = 8000;
/** A response header with a digest and a nonce. */
const PROOF_SIZE = 39;

/** Serves nothing until a peer has proven the password. One part may guard many sessions. */
export function passwordServerWith(random: Random, options: PasswordOptions): Part<ServerSession> {
  const { password, readOnly, proveOnly } = options;
  const realm = options.realm === undefined ? undefined : toLatin1(options.realm);
  const flags =
    (typeof password === "function" ? ChallengeOption.NeedsUserId : 0) |
    (readOnly === true ? ChallengeOption.ReadOnly : 0);
  demand(password, "The password is empty");
  demand(!realm || realm.length <= 100, "A realm has at most 100 characters");
  /** Guesses wait their turn, whatever session they come from. */
  let delay = 0;
  let waitingGuesses = 0;

  return (session) => {
    const { link } = session;
    const onPacket = session.onPacket.bind(session);
    const onFault = session.onFault.bind(session);
    const onSilence = session.onSilence.bind(session);
    const send = link.send.bind(link);
    /** The password that this peer has proven. */
    let proven: string | undefined;
    let nonce: Uint8Array | undefined;
    let proof: Uint8Array | undefined;
    /** Changes whenever the held packet may have gone. */
    let epoch = 0;

    const header = (id: Header): Uint8Array | undefined =>
      link.reader.peek(id, headerOffset(link.packet[0]), link.held) as Uint8Array | undefined;

    function challenge(): void {
      const content = encodeChallenge((nonce = random(NONCE_SIZE)), flags, realm);
      session.beginReply(Code.Unauthorized).putBytes(Header.AuthChallenge, content);
      link.send();
    }

    function serve(secret: string | undefined): void {
      // Only a peer that knows the password gets a proof: anyone else could hand it back to us.
      const theirs = secret && getTagValue(ChallengeTag.Nonce, header(Header.AuthChallenge));
      if (theirs && theirs.length === NONCE_SIZE && !proof) {
        proof = encodeResponse(theirs, secret);
        link.reserved += PROOF_SIZE;
      }
      onPacket();
    }

    function verify(response: Uint8Array, asked: Uint8Array): void {
      const digest = getTagValue(ResponseTag.Digest, response);
      const user = getTagValue(ResponseTag.UserId, response);
      const userId = (user && fromUtf8(toByteString(user))) || "";
      const secret = typeof password === "function" ? password(userId) : password;
      // An unknown user takes as long as a wrong password.
      const expected = digestOf(asked, typeof secret === "string" ? secret : "");
      if (!secret || typeof secret !== "string" || !digest || toByteString(digest) !== expected) {
        delay = Math.min(delay * 2 || FIRST_DELAY, LONGEST_DELAY);
        return challenge();
      }
      delay = 0;
      session.guest = typeof readOnly === "function" ? readOnly(userId) : readOnly;
      serve((proven = secret));
    }

    // The wait comes before the check, or a guesser would take silence for "no" and hang up.
    function verifyLater(response: Uint8Array, asked: Uint8Array): void {
      const mine = epoch;
      link.transport.after(delay * ++waitingGuesses, () => {
        waitingGuesses--;
        try {
          if (mine === epoch) verify(response, asked);
        } catch (error) {
          session.fail(error as ObexError);
        }
      });
    }

    session.onPacket = () => {
      const opcode = link.packet[0];
      if (opcode === Op.Connect || opcode === Op.Disconnect) proven = undefined;
      // In mid-operation there is nothing to look for, so the body's path stays short.
      if (proven && session.operation >= 0) return onPacket();
      if (proveOnly) return serve(typeof password === "string" ? password : undefined);
      if (proven || opcode === Op.Abort || opcode === Op.Disconnect) return serve(proven);
      session.endOperation();
      if (opcode === Op.Connect) session.disconnect();
      const asked = nonce;
      nonce = undefined;
      const response = header(Header.AuthResponse);
      if (!asked || !response) challenge();
      else if (delay) verifyLater(response, asked);
      else verify(response, asked);
    };

    link.send = () => {
      if (proof) {
        link.writer.putBytes(Header.AuthResponse, proof);
        link.reserved -= PROOF_SIZE;
      }
      proof = undefined;
      epoch++;
      send();
    };

    session.onFault = (code) => {
      epoch++;
      if (code === Fault.LinkLost) proven = nonce = undefined;
      onFault(code);
    };

    session.onSilence = (milliseconds) => {
      if (milliseconds >= session.timeout) proven = nonce = undefined;
      return onSilence(milliseconds) || !!(proven || nonce);
    };
  };
}
