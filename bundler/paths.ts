import { fileURLToPath } from "node:url";

/** A file in the package's dist folder. This module is dist/lib/bundler/paths.js. */
export function inDist(path: string): string {
  return fileURLToPath(new URL(`../../${path}`, import.meta.url));
}
