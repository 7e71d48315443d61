// Only the library needs this: no ready-made firmware goes onto a Bangle.js.

import { mayRun } from "./runnable";
import { Storage } from "./storageModule";

/** More than `mayRun` on a Bangle.js, whose apps evaluate parts of their JSON and other files. */
export function mayRunHere(name: string): boolean {
  if (mayRun(name)) return true;
  if (!global.Bangle) return false;
  const records = Storage.list(".info");
  records.push("setting.json");
  for (let at = 0; at < records.length; at++) {
    // A record has names in quotes, and lists of them with commas.
    const text = Storage.read(records[at]) || "";
    if (text.indexOf('"' + name) >= 0 || text.indexOf("," + name) >= 0) return true;
  }
  return name.substr(-5) === ".json";
}
