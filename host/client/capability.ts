import { CAPABILITY_TYPE } from "../../src/profiles/objects";
import { Code } from "../../src/protocol/codes";
import { Call } from "./Call";
import { Connection } from "./Connection";
import { MemoryDownload } from "./downloads";
import { isRefusal } from "./faults";
import { Allowance } from "./limits";

/** What a peer's capability object says of it. */
export interface PeerFacts {
  /** It runs tiny-obex. */
  ours: boolean;
  /** The most bytes in a name. */
  maxName?: number;
  free?: number;
  /** What is wrong with its card. Printable ASCII. */
  trouble?: string;
}

/** What a peer can do. What it does not say is left out, or taken to be possible. */
export interface Abilities {
  /** Bytes. */
  free?: number;
  /** The most bytes in a name. */
  maxName?: number;
  folders: boolean;
  readOnly: boolean;
}

/** Only a few numbers are wanted of it. */
const MOST_BYTES = 65536;
/** Of our stores, only Espruino's Storage has names this short. */
const ESPRUINO_NAME = 28;

export const isFlat = (peer?: PeerFacts): boolean => !!peer?.ours && peer.maxName === ESPRUINO_NAME;

/** Returns undefined if the peer has no such object, or fails to send it. */
export async function askFacts(
  connection: Connection,
  signal?: AbortSignal,
): Promise<PeerFacts | undefined> {
  const download = new MemoryDownload();
  const sink = new Allowance("The capability object").around(download.open(0), MOST_BYTES);
  const start: Call["start"] = (session, done, onProgress) =>
    session.get({ type: CAPABILITY_TYPE, onProgress }, () => sink, done);
  try {
    await connection.run({ verb: "get", start, signal });
  } catch (_unavailable) {
    return undefined;
  }
  return factsIn(new TextDecoder().decode(download.bytes()));
}

export function factsIn(xml: string): PeerFacts {
  const number = (element: string): number | undefined => {
    const digits = new RegExp(`<${element}>\\s*(\\d{1,15})\\s*<`).exec(xml)?.[1];
    return digits === undefined ? undefined : +digits;
  };
  return {
    ours: xml.includes("<Manufacturer>tiny-obex<"),
    maxName: number("FileNLen"),
    free: number("Free"),
    trouble: /<XNam>Trouble<\/XNam><XVal>([ -;=-~]{1,200})</.exec(xml)?.[1],
  };
}

/** An ACTION that names no action changes nothing. Our servers say Forbidden if none would. */
export async function isReadOnly(connection: Connection, signal?: AbortSignal): Promise<boolean> {
  const start: Call["start"] = (session, done) => session.action({}, done);
  await connection.prepare(signal);
  return connection.run({ verb: "move", start, signal }).then(
    () => false,
    (error) => (isRefusal(error) ? error.code === Code.Forbidden : Promise.reject(error)),
  );
}
