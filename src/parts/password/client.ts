import { demand, ObexError, obexError } from "../../io/error";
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

/** Answers a server's challenge by sending the operation's first packet again. */
export function passwordClientWith(random: Random, credentials: Credentials): Part<ClientSession> {
  const { password, userId, mutual, onChallenge } = credentials;
  demand(toUtf8(userId || "").length <= 20, "A user id has at most 20 bytes");
  const room = RESPONSE_SIZE + (mutual ? CHALLENGE_SIZE : 0);

  return (client) => {
    const { link } = client;
    const { packet, writer } = link;
    const sendBody = client.sendBody.bind(client);
    const onPacket = client.onPacket.bind(client);
    const send = link.send.bind(link);
    /** The length of the first packet without our headers, while it may still be sent again. */
    let bare = 0;
    let first = false;
    let nonce: Uint8Array | undefined;

    const connecting = (): boolean => client.current!.opcode === Op.Connect;
    const header = (id: Header): Uint8Array | undefined =>
      link.reader.peek(id, connecting() ? Size.ConnectPrefix : Size.Prefix, link.held) as
        Uint8Array | undefined;

    function sendWithChallenge(): void {
      // A new nonce each time, so that no answer of ours can serve as the server's.
      nonce = mutual && connecting() ? random(NONCE_SIZE) : undefined;
      if (nonce) writer.putBytes(Header.AuthChallenge, encodeChallenge(nonce, 0));
      send();
    }

    function answer(content: Uint8Array, theirs: Uint8Array): void {
      const challenge = describeChallenge(content);
      if (onChallenge) onChallenge(challenge);
      writer.written = bare;
      bare = 0;

      writer.putBytes(
        Header.AuthResponse,
        encodeResponse(theirs, password, challenge.needsUserId ? userId || "" : userId),
      );
      sendWithChallenge();
    }

    function isProven(asked: Uint8Array): boolean {
      const digest = getTagValue(ResponseTag.Digest, header(Header.AuthResponse));
      return !!digest && toByteString(digest) === digestOf(asked, password);
    }

    client.sendBody = () => {
      first = !client.current!.started;
      const extra = first ? room : 0;
      link.reserved += extra;
      try {
        sendBody();
      } finally {
        link.reserved -= extra;
      }
    };

    link.send = () => {
      bare = first ? writer.written : 0;
      first = false;
      if (bare) sendWithChallenge();
      else send();
    };

    client.onPacket = () => {
      if (!client.current || client.sending) return onPacket();
      try {
        const content = bare && packet[0] === Code.Unauthorized && header(Header.AuthChallenge);
        const theirs = content && getTagValue(ChallengeTag.Nonce, content);
        if (theirs && theirs.length === NONCE_SIZE) return answer(content, theirs);
        const accepted =
          packet[0] > Code.Continue &&
          packet[0] < Code.BadRequest &&
          link.held >= Size.ConnectPrefix;
        if (nonce && accepted && connecting() && !isProven(nonce)) {
          throw obexError(Code.Unauthorized, "The server did not prove the password");
        }
      } catch (error) {
        client.outOfStep = true;
        return client.finish(error as ObexError);
      }
      onPacket();
    };
  };
}
