import { tmpdir } from "node:os";
import { join } from "node:path";
import { Source } from "../client/sources";
import { StagedFile } from "./StagedFile";

/** Runs `work` with a private file that never gets a name, for bytes that are only passing. */
export async function withSpool<T>(work: (spool: StagedFile) => Promise<T>): Promise<T> {
  const spool = new StagedFile(join(tmpdir(), "spool"), false, 0o600);
  try {
    spool.unlink();
    return await work(spool);
  } finally {
    spool.discard();
  }
}

export const sourceOf = (spool: StagedFile): Source => ({
  length: spool.size,
  open: () => spool.read(),
});
