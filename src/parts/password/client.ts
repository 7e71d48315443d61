import { demand, obexError } from "../../io/error";
import {
  ChallengeOption,
  ChallengeTag,
  Charset,
  digestOf,
  encodeChallenge,
  encodeResponse,
  getTagValue,
  NONCE_SIZE,
  Random,
  ResponseTag,
} from "../../protocol/challenge";
import { Code, Header, Op, Size } from "../../protocol/codes";
import { decodeUtf16, fromCodePoint, toByteString, toUtf8 } from "../../protocol/text";
import { ClientSession } from "../../session/ClientSession";
import { Part } from "../../session/ObexService";
import { ClientHost, Hooks, Layer, Verdict } from "../../session/Part";
import { Client } from "../../session/states";

export interface Challenge {
  realm?: string;
  needsUserId: boolean;
  readOnly: boolean;
}

export interface Credentials {
  password: string;
  /** At most 20 bytes. */
  userId?: string;
  /** Makes the server prove the password too, at CONNECT. */
  mutual?: boolean;
  onChallenge?(challenge: Challenge): void;
}

/** A response with the longest user id, and a challenge. */
const RESPONSE_SIZE = 61;
const CHALLENGE_SIZE = 24;

function describeChallenge(content: Uint8Array): Challenge {
  const flags = (getTagValue(ChallengeTag.Options, content) || [0])[0];
  const challenge: Challenge = {
    needsUserId: !!(flags & ChallengeOption.NeedsUserId),
    readOnly: !!(flags & ChallengeOption.ReadOnly),
  };
  const realm = getTagValue(ChallengeTag.Realm, content);
  if (realm && realm[0] === Charset.Unicode)
    challenge.realm = decodeUtf16(realm, 1, realm.length - 1);
  else if (realm) {
    challenge.realm = "";
    for (let at = 1; at < realm.length; at++) challenge.realm += fromCodePoint(realm[at]);
  }
  return challenge;
}

function logIn(host: ClientHost, random: Random, credentials: Credentials): Hooks {
  const { password, userId, mutual, onChallenge } = credentials;
  const { link } = host;
  const { packet, writer } = link;
  /** The length of the first packet without our headers, while it may still be sent again. */
  let bare = 0;
  let response: Uint8Array | undefined;
  let nonce: Uint8Array | undefined;

  const connecting = (): boolean => host.current!.opcode === Op.Connect;
  const header = (id: Header): Uint8Array | undefined =>
    link.header(id, connecting() ? Size.ConnectPrefix : Size.Prefix) as Uint8Array | undefined;

  return {
    layer: Layer.Password,

    spare: () =>
      host.state === Client.Opening ? RESPONSE_SIZE + (mutual ? CHALLENGE_SIZE : 0) : 0,

    onDeparture() {
      bare = host.state === Client.Opening ? writer.written : 0;
      if (response) writer.putBytes(Header.AuthResponse, response);
      // A new nonce each time, so that no answer of ours can serve as the server's.
      nonce = mutual && connecting() && (bare || response) ? random(NONCE_SIZE) : undefined;
      if (nonce) writer.putBytes(Header.AuthChallenge, encodeChallenge(nonce, 0));
      response = undefined;
      return Verdict.Pass;
    },

    onArrival() {
      if (host.state < Client.Awaiting) return Verdict.Pass;
      const content = bare && packet[0] === Code.Unauthorized && header(Header.AuthChallenge);
      const theirs = content && getTagValue(ChallengeTag.Nonce, content);
      if (theirs && theirs.length === NONCE_SIZE) {
        const challenge = describeChallenge(content);
        if (onChallenge) onChallenge(challenge);
        const digest = digestOf(theirs, password);
        response = encodeResponse(theirs, digest, challenge.needsUserId ? userId || "" : userId);
        writer.seek(bare);
        host.sendAgain();
        return Verdict.Stop;
      }
      const accepted =
        packet[0] > Code.Continue &&
        packet[0] < Code.BadRequest &&
        link.heldEnd >= Size.ConnectPrefix;
      if (!nonce || !accepted) return Verdict.Pass;
      const digest = getTagValue(ResponseTag.Digest, header(Header.AuthResponse));
      if (digest && toByteString(digest) === digestOf(nonce, password)) return Verdict.Pass;
      throw obexError(Code.Unauthorized, "The server did not prove the password");
    },
  };
}

/** Answers a server's challenge by sending the operation's first packet again. */
export function passwordClientWith(random: Random, credentials: Credentials): Part<ClientSession> {
  demand(toUtf8(credentials.userId || "").length <= 20, "A user id has at most 20 bytes");
  return (session) => session.plug((host) => logIn(host, random, credentials));
}
