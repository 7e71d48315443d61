import { ClientSession, Finished, Request } from "../../src/session/ClientSession";

/** What a call is for, which decides what a refusal of it means. */
export interface Intent {
  verb: "connect" | "put" | "get" | "list" | "enter" | "create" | "remove" | "move" | "copy";
  name?: string;
  /** Where a move or a copy goes. */
  to?: string;
  /** The size of a PUT's body. */
  length?: number;
}

/** One operation, which may be started several times. */
export interface Call extends Intent {
  /** A transfer passes `onProgress` on in its request. */
  start(session: ClientSession, done: Finished, onProgress: Request["onProgress"]): void;
  /** Whether it may be started again. Without this: only if the peer has surely not done it. */
  repeatable?(): boolean;
  onProgress?: Request["onProgress"];
  signal?: AbortSignal;
}
