// Finding one's way in a board's folders.

import { ListedEntry } from "../../src/formats/ListingParser";
import { isPlainName } from "../../src/stores/names";
import { Job } from "./Job";

/** A server could invent folders without end. */
const MAX_DEPTH = 32;

export async function entriesOf(job: Job, folder: string[]): Promise<ListedEntry[]> {
  if (folder.length > MAX_DEPTH) throw new Error(`Folders are more than ${MAX_DEPTH} deep`);
  await job.enter(folder);
  const entries = await job.client.list({ signal: job.signal });
  return entries.sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** What the listing says of a path. The root is a folder. */
export async function entryAt(job: Job, steps: string[]): Promise<ListedEntry | undefined> {
  if (!steps.length) return { name: "", folder: true };
  return (await entriesOf(job, steps.slice(0, -1))).find(({ name }) => name === steps.at(-1));
}

/** Calls `visit` for each entry of a folder, except those whose names would lead elsewhere. */
export async function eachChild(
  job: Job,
  folder: string[],
  visit: (steps: string[], entry: ListedEntry) => Promise<void>,
): Promise<void> {
  for (const entry of await entriesOf(job, folder)) {
    const steps = [...folder, entry.name];
    await job.attempt(steps.join("/"), async () => {
      if (!isPlainName(entry.name))
        throw new Error("Skipped: the board gave a name that is not safe");
      await visit(steps, entry);
    });
  }
}
