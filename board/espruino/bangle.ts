// Only the library needs this: no ready-made firmware goes onto a Bangle.js.

const Storage = require("Storage");

/** A Bangle.js's apps evaluate parts of their JSON files, and some of their other files too. */
export function belongsToApp(name: string): boolean {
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
