// What a refusal means, from its code, the request, the name and the capability object.

import { mayRun } from "../../board/espruino/runnable";
import { ObexError } from "../../src/io/error";
import { MAX_DEPTH } from "../../src/profiles/folders";
import { inPlainWords } from "../../src/profiles/push";
import { Code } from "../../src/protocol/codes";
import { HeaderSet } from "../../src/protocol/HeaderSet";
import { storedSize } from "../../src/protocol/text";
import { isPlainName, RESERVED_PREFIX } from "../../src/stores/names";
import { Intent } from "./Call";
import { isFlat, PeerFacts } from "./capability";
import { NO_SUCH_SERVICE, Service } from "./Connection";
import { Remedy } from "./faults";
import { inWords } from "./limits";

export interface Circumstances extends Intent {
  /** Some of the body had been passed on. */
  midway: boolean;
  service?: Service;
  wantsFiles: boolean;
  checked: boolean;
  hasPassword: boolean;
  /** Of the current folder. */
  depth: number;
  peer?: PeerFacts;
}

export type Cause = [words: string, remedy?: Remedy];
type Rule = (of: Circumstances) => Cause | string | false | undefined;

export const NEEDS_CHECKS =
  "This line needs --checked, both in the board's firmware and here. Espruino 2v26 to 2v29 drop bytes by themselves";
const INBOX_ONLY = "The peer is an inbox only: it takes files, but does not list or give them";
const NO_FOLDERS = "This board has no folders: keep the files in its root";

const isForFolder = ({ verb }: Circumstances): boolean => verb === "enter" || verb === "create";
const isReading = ({ verb }: Circumstances): boolean => ["get", "list", "enter"].includes(verb);

/** The names that a request holds: its own, and each step of its destination. */
function namesOf({ name, to }: Intent): string[] {
  return [name, ...(to?.split("/").filter((step) => step !== "..") ?? [])].filter(
    (step): step is string => !!step,
  );
}

/** Boot files and scripts, which are hidden too, and what `require` would run. */
function looksLikeCode(name: string): boolean {
  return /^\.|\.js$/i.test(name) || mayRun(name);
}

function protectedCode(of: Circumstances): string | false {
  const name = namesOf(of).find(looksLikeCode);
  // An inbox has no capability object, so it may be any device.
  const unknown = !of.peer && of.service === "inbox" && !of.midway;
  if (!name || !(isFlat(of.peer) || unknown)) return false;
  const rule =
    `code is protected from peers, and Espruino could run a file called "${name}". ` +
    "Use a name such as *.txt, or open this one with `allow` in the board's program";
  return unknown
    ? `The receiver declined it. If it is an Espruino board, ${rule}`
    : `This board's ${rule}`;
}

function forbiddenName(of: Circumstances): string | false {
  const names = namesOf(of);
  if (of.verb !== "put" && of.verb !== "create" && of.name?.includes("\ufffd"))
    return "Its real name has characters that OBEX cannot carry: rename it on the peer";
  if (names.some((name) => name.toLowerCase().startsWith(RESERVED_PREFIX)))
    return `Names that start with "${RESERVED_PREFIX}" are kept for the peer's own use: choose another`;
  if (!names.every(isPlainName))
    return 'A name cannot be "." or "..", or hold a slash, a backslash or a control character';
  if (isFlat(of.peer) && names.some((name) => name[1] === ":"))
    return "Espruino reads a letter and a colon as a drive: choose another name";
  return false;
}

function tooLong(of: Circumstances): string {
  const most = of.peer?.maxName;
  const size = Math.max(0, ...namesOf(of).map((name) => storedSize(name)));
  if (most && size > most)
    return `A name has at most ${most} bytes on this peer, and this one has ${size}: shorten it`;
  const deep = isForFolder(of) ? of.depth >= MAX_DEPTH : of.verb === "move";
  if (deep && of.peer?.ours)
    return `Folders go at most ${MAX_DEPTH} deep on this peer${of.to ? ", and a path's length may be limited" : ""}: use a shorter path`;
  return "The name or the whole path is too long for the peer: shorten it";
}

function noRoom({ peer, length }: Circumstances): Cause {
  const needs = length ? `, and this file has ${inWords(length)}` : "";
  const figures = peer?.free === undefined ? "" : `: ${inWords(peer.free)} bytes are free${needs}`;
  const twice =
    length && peer?.free && length <= peer.free
      ? ", but needs more while it arrives, or the peer could not compact its storage"
      : "";
  return [`The peer's storage is full${figures}${twice}`, "room"];
}

const folderless: Rule = (of) => isFlat(of.peer) && isForFolder(of) && NO_FOLDERS;
const strayBytes: Rule = ({ midway, checked }) =>
  midway && !checked && `The peer could not read a packet, so bytes were changed. ${NEEDS_CHECKS}`;
const FILE_IN_THE_WAY = "A file of that name is in the way of the folder: move or delete it";

/** For each code, the first rule that applies. */
const RULES: Record<number, Rule[]> = {
  [Code.BadRequest]: [
    strayBytes,
    ({ checked, service }) =>
      !checked &&
      service === "files" &&
      "The peer could not read the request. If that comes and goes, this line needs --checked",
  ],
  [Code.Unauthorized]: [
    (of) => [of.hasPassword ? "The password is wrong" : "The peer needs a password", "password"],
  ],
  [Code.Forbidden]: [
    ({ verb }) => verb === "connect" && "The peer does not allow this connection",
    folderless,
    forbiddenName,
    protectedCode,
    (of) => isReading(of) && "The peer does not allow that to be read",
    (of) =>
      isFlat(of.peer) &&
      "Not allowed: the board is read-only, declined it, or protects that name as part of an app",
    (of) =>
      of.service !== "inbox" &&
      "Not allowed: the file or the peer is read-only, the name is a link there, or it was declined",
  ],
  [Code.NotFound]: [
    // So says a server that may not create one, and an older one if a file has the name.
    ({ verb }) =>
      verb === "create" &&
      "The peer cannot create that folder: it is read-only, or a file has that name",
    ({ verb, name }) =>
      verb === "enter" &&
      (name === ".." ? "The root has no parent" : `The folder "${name}" was not found`),
    ({ verb, name }) => verb === "get" && !name && "The peer has no such object",
    (of) => of.verb === "get" && forbiddenName(of),
    ({ to }) => !!to?.includes("/") && "The file, or the folder that it is to go to, was not found",
  ],
  [Code.RequestTimeout]: [() => "The peer gave up waiting for its user, or for its own storage"],
  [Code.Conflict]: [
    (of) => isForFolder(of) && FILE_IN_THE_WAY,
    ({ verb }) =>
      verb === "get" && "The file changed on the peer while it was sent: fetch it again",
    (of) =>
      of.verb === "put" &&
      isFlat(of.peer) &&
      "A log of the board's own has that name: delete it first",
    ({ verb }) => verb === "put" && "A folder of that name is in the way: choose another name",
    ({ to }) =>
      !!to && "The destination exists, or lies inside what is moved: nothing is overwritten",
  ],
  [Code.PreconditionFailed]: [
    ({ verb }) => verb === "remove" && ["The folder is not empty", "recursive"],
  ],
  [Code.TooLarge]: [
    (of) => (of.verb !== "put" || of.length !== undefined) && strayBytes(of),
    ({ verb }) => verb === "put" && "The file is larger than the peer takes, or has room for",
  ],
  [Code.NameTooLong]: [folderless, tooLong],
  [Code.InternalError]: [
    ({ peer }) => peer?.trouble,
    (of) =>
      `The peer failed${of.verb === "get" && of.midway ? ", perhaps as the file shrank" : ""}: ` +
      "a board may be out of memory, its program threw, or its card cannot be used. " +
      "Its console says which; smaller packets and fewer parts save memory",
  ],
  [Code.NotImplemented]: [
    strayBytes,
    (of) => isForFolder(of) && NO_FOLDERS,
    ({ to }) => !!to && "The peer cannot move or copy that: fetch it and send it again",
  ],
  [Code.Unavailable]: [
    ({ verb }) =>
      verb === "connect" && "The peer is busy, perhaps with another program: try again later",
    () => "The peer is busy, or does not offer this now: try again later",
  ],
  [Code.StoreFull]: [noRoom],
};

function ofService(code: number, of: Circumstances): Cause | undefined {
  const absent = NO_SUCH_SERVICE.includes(code);
  if (of.verb === "connect") return absent && of.wantsFiles ? [INBOX_ONLY] : undefined;
  if (of.service !== "inbox" || of.verb === "put" || !(absent || code === Code.Forbidden)) return;
  if (isForFolder(of)) return ["An inbox has no folders: send the files without one"];
  // Some inboxes do give files by name, and most have a card.
  if (of.verb === "get" && (!of.name || code === Code.NotFound)) return;
  return [of.wantsFiles ? INBOX_ONLY : "An inbox only takes files: connect to File Transfer"];
}

/** The words that a board's own client has for a phone's refusal, or else the error's. */
function asAnInbox(error: ObexError): string {
  let words = error.message;
  inPlainWords((plain) => (words = plain!.message))(error, new HeaderSet());
  return words;
}

export function causeOfRefusal(error: ObexError, of: Circumstances): Cause {
  let found: ReturnType<Rule> = ofService(error.code, of);
  for (const rule of RULES[error.code] ?? []) found ||= rule(of);
  found ||= of.verb === "put" && of.service !== "files" ? asAnInbox(error) : error.message;
  if (typeof found !== "string") return found;
  // File Transfer may be refused where the inbox is open.
  return [found, of.verb === "connect" && of.wantsFiles ? "inbox" : undefined];
}
