import { demand } from "../../src/io/error";
import { matcherOf } from "../tree/glob";

export type IsExcluded = (steps: string[], folder: boolean) => boolean;

/** A pattern with a slash in it is a path from the top, and one that ends in a slash a folder. */
export function exclusionsOf(patterns: string[]): IsExcluded {
  const rules = patterns.map((pattern): IsExcluded => {
    const stem = pattern.replace(/\/+$/, "");
    const path = stem.replace(/^\.?\/+/, "");
    demand(path, `"${pattern}" names nothing to exclude`);
    const matches = matcherOf(path, true);
    return (steps, folder) =>
      (folder || stem === pattern) && matches(stem.includes("/") ? steps.join("/") : steps.at(-1)!);
  });
  return (steps, folder) => rules.some((rule) => rule(steps, folder));
}
