// What a Bangle.js may run beyond `mayRun`. Its apps evaluate parts of their JSON and other files.

import { mayRun } from "./runnable";
import { Storage } from "./storageModule";

const RECORD = ".info";

/** The apps' records and all files that they name, each between commas. */
let owned: string;
let recordsHash: number;

/** Each record takes a search of the flash, so they are read again only when one has changed. */
export function readRecords(): void {
  const hash = Storage.hash(RECORD);
  if (hash === recordsHash) return;
  // The alarms and the launcher's cache name code to run, and may have no record.
  owned = ",sched.info,launch.info,";
  Storage.list(RECORD).forEach((record) => {
    const app = Storage.readJSON(record, true) || ({} as EspruinoAppRecord);
    // In `data`, the logs follow a semicolon.
    owned += [record, app.src, app.files, app.data, ""].join().replace(";", ",");
  });
  recordsHash = hash;
}

export function mayRunHere(name: string): boolean {
  if (mayRun(name)) return true;
  if (!global.Bangle) return false;
  readRecords();
  // It must not end in a comma: Espruino also finds the start of a word at the very end.
  const names = owned + (Storage.read("setting.json") || "").split('"').join() + "}";
  const has = (one: string): boolean => names.indexOf("," + one + ",") >= 0;
  // An app's JSON begins with its name, whether or not its record says so.
  return has(name) || (name.substr(-5) === ".json" && has(name.split(".")[0] + RECORD));
}
