import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";

/** A file in the package's dist folder. This module is dist/lib/bundler/paths.js. */
export function inDist(path: string): string {
  return fileURLToPath(new URL(`../../${path}`, import.meta.url));
}

export function writeInDist(path: string, content: string | Uint8Array): void {
  mkdirSync(dirname(inDist(path)), { recursive: true });
  writeFileSync(inDist(path), content);
}
