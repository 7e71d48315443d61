// Optimising takes seconds. With TINY_OBEX_CACHE set to a folder, processes share the results.

import { createHash, randomUUID } from "node:crypto";
import fs from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { inDist } from "./paths";

/** All that shapes a result, besides its input. */
function tools(): string[] {
  const require = createRequire(import.meta.url);
  const own = fs
    .readdirSync(inDist("lib/bundler"), { recursive: true, encoding: "utf8" })
    .filter((file) =>
      /^(passes.*|syntax.*|optimise|link|hoisting|Script|ast|marks)\.js$/.test(file),
    );
  return [
    ...own.map((file) => fs.readFileSync(inDist(`lib/bundler/${file}`), "utf8")),
    ...["terser", "rollup"].map((name) => require(`${name}/package.json`).version),
  ];
}

let knownTools: string[] | undefined;

/** What `make` gives, which must depend on `input` alone. */
export async function cached(input: unknown, make: () => Promise<string>): Promise<string> {
  const folder = process.env.TINY_OBEX_CACHE;
  if (!folder) return make();
  const key = JSON.stringify([input, (knownTools ??= tools())]);
  const path = join(folder, createHash("sha256").update(key).digest("hex"));
  if (fs.existsSync(path)) return fs.readFileSync(path, "utf8");
  const result = await make();
  // Another process must never read half of it.
  const staged = join(folder, randomUUID());
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(staged, result);
  fs.renameSync(staged, path);
  return result;
}
