import { CAPABILITY_TYPE } from "../../src/profiles/objects";
import { Call } from "./Call";
import { Connection } from "./Connection";
import { MemoryDownload } from "./downloads";
import { Allowance } from "./limits";

/** What a peer's capability object says of it. */
export interface PeerFacts {
  /** It runs tiny-obex. */
  ours: boolean;
  /** The most bytes in a name. */
  maxName?: number;
  free?: number;
}

/** Only a few numbers are wanted of it. */
const MOST_BYTES = 65536;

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
  const xml = new TextDecoder().decode(download.bytes());
  const number = (element: string): number | undefined => {
    const digits = new RegExp(`<${element}>\\s*(\\d{1,15})\\s*<`).exec(xml)?.[1];
    return digits === undefined ? undefined : +digits;
  };
  return {
    ours: xml.includes("<Manufacturer>tiny-obex<"),
    maxName: number("FileNLen"),
    free: number("Free"),
  };
}
