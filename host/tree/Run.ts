// Work on many of a peer's files, by paths from its root.

import { demand } from "../../src/io/error";
import { isLinkFault } from "../client/faults";
import { ObexClient } from "../client/ObexClient";

export interface Run {
  readonly client: ObexClient;
  readonly signal?: AbortSignal;
  /** Does one item's work. A refusal is reported and the rest goes on; a lost link ends all. */
  attempt(path: string, work: () => Promise<void>): Promise<void>;
}

/** A failure after which the rest of the command would only fail in the same way. */
export class FinalError extends Error {
  constructor(
    message: string,
    readonly code?: number,
  ) {
    super(message);
  }
}

/** An item that will fail in each run, until it is renamed or left out. */
export class Unfit extends Error {}

export function ends({ signal }: Pick<Run, "signal">, error: unknown): boolean {
  return !!signal?.aborted || isLinkFault(error) || error instanceof FinalError;
}

/** Undefined if the work fails in a way that does not end the run. */
export function unlessRefused<T>(
  run: Pick<Run, "signal">,
  work: Promise<T>,
): Promise<T | undefined> {
  return work.catch((error) => (ends(run, error) ? Promise.reject(error) : undefined));
}

export function runOf(
  client: ObexClient,
  signal: AbortSignal | undefined,
  onFailure: (path: string, error: Error) => void,
): Run {
  async function attempt(path: string, work: () => Promise<void>): Promise<void> {
    signal?.throwIfAborted();
    try {
      await work();
    } catch (error) {
      if (ends({ signal }, error)) throw error;
      onFailure(path, error as Error);
    }
  }
  return { client, signal, attempt };
}

/** Goes to a folder by the shortest way. */
export async function enter(
  { client, signal }: Pick<Run, "client" | "signal">,
  folder: string[],
  create = false,
): Promise<void> {
  const current = client.folder;
  let shared = 0;
  while (shared < current.length && current[shared] === folder[shared]) shared++;
  const up: string[] = Array(current.length - shared).fill("..");
  const path = (up.length > shared ? ["", ...folder, "."] : [...up, ...folder.slice(shared)]).join(
    "/",
  );
  await client.cd(path, { create, signal });
}

/** Does some work, and goes back to the folder that the client was in. */
export async function returning<T>(
  run: Pick<Run, "client" | "signal">,
  work: () => Promise<T>,
): Promise<T> {
  const home = run.client.folder;
  const result = await work().catch(async (error) => {
    if (!ends(run, error)) await enter(run, home);
    throw error;
  });
  await enter(run, home);
  return result;
}

/** A path on the board as its steps. It is always from the root. */
export function stepsOf(path: string): string[] {
  demand(!path.includes("\\"), `Write a path on the board with "/", not with a backslash`);
  return patternStepsOf(path);
}

/** The same, but a backslash may be an escape. */
export function patternStepsOf(path: string): string[] {
  const steps: string[] = [];
  for (const step of path.split("/")) {
    if (step === ".." && !steps.pop()) throw new Error("That is above the board's root");
    if (step && step !== "." && step !== "..") steps.push(step);
  }
  return steps;
}

/** Whether a path as typed can only mean a folder. */
export const meansFolder = (path: string): boolean => /(^|\/)\.{0,2}$/.test(path);

/** The board's path in ":PATH". Undefined for a path on the desktop. */
export const afterColon = (place: string): string | undefined =>
  place.startsWith(":") ? place.slice(1) : undefined;
