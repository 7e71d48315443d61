// --exclude. Where a pattern can be read in several ways, each of them excludes.

import fs from "node:fs";
import { isAbsolute, join, posix, relative, sep } from "node:path";
import { demand } from "../../src/io/error";
import { withWindowsReading } from "../tree/IgnoreFiles";
import { matcherOf } from "../tree/Search";

export type IsExcluded = (steps: string[], folder: boolean) => boolean;

/** The two folders of a sync, as they were typed. */
interface Tops {
  local: string;
  remote: string;
}

/** Above the top, or on a drive. */
const leadsElsewhere = (pattern: string): boolean => /^(\.\.(\/|$)|[a-z]:\/)/i.test(pattern);

/** "site/tmp" for the folder "site", or ":www/tmp" for ":www", as a shell would complete them. */
function withoutTop(pattern: string, { local, remote }: Tops): string[] {
  const [first, second] = pattern.split("/");
  // In a folder "site" that has a "site" of its own, the pattern means that one.
  const isOwn = !isAbsolute(pattern) && first !== ".." && fs.existsSync(join(local, first));
  if (!second || isOwn) return [];
  const here = relative(local, pattern).replaceAll(sep, "/");
  const there = posix.relative(posix.join("/", remote), "/" + pattern.replace(/^:/, ""));
  return (leadsElsewhere(pattern) ? [here] : [here, there])
    .filter((path) => path && !leadsElsewhere(path))
    .map((path) => `/${path}${pattern.endsWith("/") ? "/" : ""}`);
}

function readingsOf(typed: string, tops: Tops): string[] {
  // cmd.exe passes single quotes on.
  const readings = [...new Set([typed, typed.replace(/^'(.+)'$/s, "$1")])].flatMap(
    withWindowsReading,
  );
  const meant = posix.normalize(readings.at(-1)!);
  const inside = withoutTop(meant, tops);
  demand(
    inside.length || !leadsElsewhere(meant),
    `"${typed}" lies outside what is synced: give a name, or a path from the top of the folder`,
  );
  return [...readings, ...inside];
}

/** A pattern with a slash in it is a path from the top, and one that ends in a slash a folder. */
function ruleOf(pattern: string): IsExcluded {
  const stem = pattern.replace(/\/+$/, "");
  const path = posix.join("/", stem).slice(1);
  demand(path, `"${pattern}" names nothing to exclude`);
  // For picomatch "a/**" is "a" too, but for git and rsync only what is inside it.
  const matches = matcherOf(path.replace(/\/\*\*$/, "/**/*"), { dot: true });
  return (steps, folder) =>
    (folder || stem === pattern) && matches(stem.includes("/") ? steps.join("/") : steps.at(-1)!);
}

export function exclusionsOf(patterns: string[], tops: Tops): IsExcluded {
  const rules = patterns.flatMap((pattern) => readingsOf(pattern, tops)).map(ruleOf);
  return (steps, folder) => rules.some((rule) => rule(steps, folder));
}
