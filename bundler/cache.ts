// Optimising takes seconds, so its results are kept in the user's cache folder. A cache that is
// damaged, full or out of reach only costs that time.

import { createHash, randomBytes } from "node:crypto";
import fs from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { join } from "node:path";
import { inDist } from "./paths";

const MOST_BYTES = 16 * 2 ** 20;
/** The folder may be one of the user's choice, so no other file is touched. */
const ENTRY = /^[0-9a-f]{64}$/;

export const digestOf = (data: string): string => createHash("sha256").update(data).digest("hex");

/** Empty if the cache is turned off. */
export function cacheFolder({ env, platform }: Pick<NodeJS.Process, "env" | "platform">): string {
  if (env.TINY_OBEX_CACHE !== undefined) return env.TINY_OBEX_CACHE;
  const usual = join(homedir(), platform === "darwin" ? "Library/Caches" : ".cache");
  return join(
    env.XDG_CACHE_HOME || (platform === "win32" && env.LOCALAPPDATA) || usual,
    "tiny-obex",
  );
}

const pathOf = (folder: string, key: unknown): string =>
  join(folder, digestOf(JSON.stringify(key)));

/** An entry begins with the digest of its key and its value, and so vouches for itself. */
const entryOf = (key: unknown, value: string): string =>
  digestOf(JSON.stringify([key, value])) + value;

export function recall(key: unknown): string | undefined {
  try {
    const folder = cacheFolder(process);
    if (!folder) return undefined;
    const path = pathOf(folder, key);
    const entry = fs.readFileSync(path, "utf8");
    const value = entry.slice(64);
    fs.utimes(path, new Date(), new Date(), () => {});
    return entry === entryOf(key, value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Those that were used longest ago go first. */
function trim(folder: string): void {
  const entries = fs
    .readdirSync(folder)
    .filter((name) => ENTRY.test(name))
    .map((name) => ({ name, ...fs.statSync(join(folder, name)) }))
    .sort((one, other) => other.mtimeMs - one.mtimeMs);
  let bytes = 0;
  for (const { name, size } of entries)
    if ((bytes += size) > MOST_BYTES) fs.rmSync(join(folder, name), { force: true });
}

export function remember(key: unknown, value: string): void {
  try {
    const folder = cacheFolder(process);
    if (!folder) return;
    // Another process must never read half of it.
    const staged = join(folder, randomBytes(32).toString("hex"));
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    fs.writeFileSync(staged, entryOf(key, value));
    fs.renameSync(staged, pathOf(folder, key));
    trim(folder);
  } catch {
    // It will be made again.
  }
}

/** All that shapes a result, besides its input. */
function digestOfTools(): string {
  const require = createRequire(import.meta.url);
  const own = fs
    .readdirSync(inDist("lib/bundler"), { recursive: true, encoding: "utf8" })
    .filter((file) => /^(check|library|passes|syntax)\b.*\.js$/.test(file))
    .map((file) => fs.readFileSync(inDist(`lib/bundler/${file}`), "utf8"));
  const versions = ["terser", "rollup"].map((name) => require(`${name}/package.json`).version);
  return digestOf([...own, ...versions].join());
}

let tools: string | undefined;

/** What `make` gives, which must depend on `input` alone. */
export async function cached(input: unknown, make: () => Promise<string>): Promise<string> {
  const key = [input, (tools ??= digestOfTools())];
  let result = recall(key);
  if (result === undefined) remember(key, (result = await make()));
  return result;
}
