import { ObexError } from "../io/error";
import { InputStream } from "../io/InputStream";
import { HeaderSet } from "../protocol/HeaderSet";
import { ObjectSink } from "./IncomingBody";
import { ObjectInfo } from "../protocol/ObjectInfo";
import { OutgoingBody } from "./OutgoingBody";

export interface Request {
  name?: string;
  type?: string;
  /** The exact size of a PUT's body, if it is known. */
  length?: number;
  /** Any other headers. */
  headers?: HeaderSet;
  /** What an interrupted GET has delivered. On a checked connection it may go on from there. */
  have?: InputStream;
  onProgress?(bytes: number, total: number | undefined): void;
}

/** Called exactly once for each operation, with all the headers that the server sent. */
export type Finished = (error: ObexError | undefined, reply: HeaderSet) => void;

/** What a client has been asked to do. */
export interface Operation {
  readonly opcode: number;
  readonly request: Request;
  readonly done: Finished;
  readonly flags?: number;
  readonly source?: OutgoingBody;
  openSink?(object: ObjectInfo): ObjectSink;
}
