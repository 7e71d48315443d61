import { demand, Fault } from "../../io/error";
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
import { Hooks, Layer, ServerHost, Verdict } from "../../session/Part";
import { ServerSession } from "../../session/ServerSession";
import { Server } from "../../session/states";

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
  if (realm) demand(realm.length <= 100, "A realm has at most 100 characters");
  /** Guesses wait their turn, whatever session they come from. */
  let delay = 0;
  let waitingGuesses = 0;

  function guard(host: ServerHost): Hooks {
    const { link } = host;
    /** The password that this peer has proven. */
    let proven: string | undefined;
    let nonce: Uint8Array | undefined;
    /** What the next reply is to carry. */
    let challenge: Uint8Array | undefined;
    let proof: Uint8Array | undefined;

    const header = (id: Header): Uint8Array | undefined =>
      link.header(id, headerOffset(link.packet[0])) as Uint8Array | undefined;

    /** Sets `proven` if the response is right. */
    function verify(response: Uint8Array, asked: Uint8Array): void {
      const digest = getTagValue(ResponseTag.Digest, response);
      const user = getTagValue(ResponseTag.UserId, response);
      const userId = (user && fromUtf8(toByteString(user))) || "";
      const found = typeof password === "function" ? password(userId) : password;
      const secret = typeof found === "string" ? found : "";
      // An unknown user takes as long as a wrong password.
      const expected = digestOf(asked, secret);
      if (secret && digest && toByteString(digest) === expected) {
        delay = 0;
        // The promise of an async function is truthy, and so gives the lesser right.
        host.restrict(typeof readOnly === "function" ? readOnly(userId) : readOnly);
        proven = secret;
      } else delay = Math.min(delay * 2 || FIRST_DELAY, LONGEST_DELAY);
    }

    // The wait comes before the check, or a guesser would take silence for "no" and hang up.
    function queueGuess(): number {
      const wait = delay * ++waitingGuesses;
      link.transport.after(wait, () => waitingGuesses--);
      return wait;
    }

    return {
      layer: Layer.Password,

      /** @flat */
      onArrival(tries) {
        const opcode = link.packet[0];
        if (opcode === Op.Connect || opcode === Op.Disconnect) proven = undefined;
        // In mid-operation there is nothing to look for, so the body's path stays short.
        if (proven && host.state >= Server.Gathering) return Verdict.Pass;
        challenge = undefined;
        if (!(proven || proveOnly || opcode === Op.Abort || opcode === Op.Disconnect)) {
          const asked = nonce;
          const response = asked && header(Header.AuthResponse);
          if (response && delay && !tries) return queueGuess();
          nonce = undefined;
          if (response) verify(response, asked);
          if (!proven) {
            challenge = encodeChallenge((nonce = random(NONCE_SIZE)), flags, realm);
            host.answer(Code.Unauthorized);
            return Verdict.Stop;
          }
        }
        // Only a peer that knows the password gets a proof: anyone else could hand it back to us.
        const secret = proveOnly && typeof password === "string" ? password : proven;
        const theirChallenge = secret && header(Header.AuthChallenge);
        const theirs = theirChallenge && getTagValue(ChallengeTag.Nonce, theirChallenge);
        if (!theirs || theirs.length !== NONCE_SIZE) return Verdict.Pass;
        const digest = digestOf(theirs, secret);
        proof = encodeResponse(theirs, digest);
        return Verdict.Pass;
      },

      spare: () => (proof ? PROOF_SIZE : 0),

      onDeparture() {
        if (challenge) link.writer.putBytes(Header.AuthChallenge, challenge);
        if (proof) link.writer.putBytes(Header.AuthResponse, proof);
        challenge = proof = undefined;
        return Verdict.Pass;
      },

      onTrouble(code) {
        if (code === Fault.LinkLost) proven = nonce = proof = undefined;
      },

      onQuiet(milliseconds) {
        if (milliseconds >= host.timeout) proven = nonce = undefined;
        return !!(proven || nonce);
      },
    };
  }

  return (session) => session.plug(guard);
}
