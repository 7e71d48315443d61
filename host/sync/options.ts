import { Basis } from "./Judge";

export interface SyncChange {
  action: "push" | "pull" | "mkdir" | "delete";
  /** What is changed. On the board's side it starts with a colon. */
  path: string;
  size?: number;
  /** Of a pulled file: the bytes that the old copy had already, and that did not travel. */
  kept?: number;
}

export interface SyncResult {
  changes: SyncChange[];
  /** How many files were the same on both sides. */
  unchanged: number;
  failed: number;
  /** How many files and folders would have been deleted, had nothing failed. */
  spared: number;
  /** What only the target has, and `delete` has left because the board could not have listed it. */
  unproven?: { path: string; reason: string }[];
  comparedBy: Basis;
}

export interface SyncOptions {
  /** Changes nothing, and tells what it would change. */
  dryRun?: boolean;
  /** Deletes what only the target has, unless a listing or a transfer has failed. */
  delete?: boolean;
  /** Like `delete`, but before the copies, which makes room for them. */
  deleteBefore?: boolean;
  /** If there are more files and folders to delete, none is deleted, and that is a failure. */
  maxDelete?: number;
  /** Patterns for what is neither copied nor deleted, besides those in `.obexignore`. */
  exclude?: string[];
  /** Takes files of one size for the same. */
  sizeOnly?: boolean;
  /** Goes on, round after round, until `signal` aborts. */
  watch?: boolean;
  signal?: AbortSignal;
  /** Hears what files will be compared by, once both sides are listed. */
  onListed?(comparedBy: Basis): void;
  onProgress?(path: string, bytes: number, total: number | undefined): void;
  onChange?(change: SyncChange): void;
  /** An item has failed, and the rest goes on. Without this, `sync` rejects at its end. */
  onFailure?(path: string, error: Error): void;
  onRound?(result: SyncResult): void;
}
