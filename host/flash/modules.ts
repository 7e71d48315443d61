// The modules on an Espruino board: which the program lacks, and which it leaves behind.

import { asByteString } from "../../bundler/byteStrings";
import type { Upload } from "../../bundler/program";
import { EspruinoConsole, STORAGE } from "./EspruinoConsole";

/** These run before the program, whichever it is. */
const EARLY_BOOT_FILES = [".boot0", ".boot1", ".boot2", ".boot3"];

const quoted = (name: string): string => `atob("${btoa(asByteString(name))}")`;

/** In the places where `require` looks: the firmware, Storage and an SD card. */
async function has(board: EspruinoConsole, builtIn: string[], name: string): Promise<boolean> {
  // An Espruino WiFi also answers to its module's old name.
  if (builtIn.includes(name === "EspruinoWiFi" ? "Wifi" : name)) return true;
  // Storage would cut a longer name, and `require` does not look for one there.
  if (asByteString(name).length <= 28 && (await board.ask(`!!${STORAGE}.read(${quoted(name)})`)))
    return true;
  const onCard = `require("fs").statSync(${quoted(`node_modules/${name}.js`)})`;
  return (
    builtIn.includes("fs") &&
    board.ask<boolean>(`(function(){try{return!!${onCard}}catch(e){return false}})()`)
  );
}

/** Throws for a module without which the program is certain to fail, and warns of the others. */
export async function checkNeeds(
  board: EspruinoConsole,
  { needs = [] }: Upload,
  warn?: (text: string) => void,
): Promise<void> {
  const asked = needs.filter(({ place }) => place);
  if (!asked.length) return;
  const builtIn = (await board.ask<string>('process.env.MODULES||""')).split(",");
  const missing: string[] = [];
  for (const name of new Set(asked.map((need) => need.name))) {
    if (await has(board, builtIn, name)) continue;
    const all = asked.filter((need) => need.name === name);
    const { place, certain } = all.find((need) => need.certain) ?? all[0];
    const text = `${place} requires "${name}", which is not in modules/, not built in and not on the board`;
    if (certain) missing.push(text);
    else warn?.(text);
  }
  if (missing.length)
    throw new Error(
      `${missing.join("; ")}. To try it all the same, use --force. Nothing was changed`,
    );
}

/** The library's modules on the board that nothing needs once the upload is there. */
export async function unusedModules(
  board: EspruinoConsole,
  { modules, needs = [] }: Upload,
  warn?: (text: string) => void,
): Promise<string[]> {
  const names = needs.map(({ name }) => name);
  const unused = (await board.ask<string[]>(`${STORAGE}.list(/^obex/)`)).filter(
    (name) => /^obex(-[a-z]+)?$/.test(name) && !modules.has(name) && !names.includes(name),
  );
  if (!unused.length) return [];
  // Code that stays on the board may require them.
  for (const name of new Set([...EARLY_BOOT_FILES, ...names])) {
    if (!(await board.ask(`(${STORAGE}.read(${quoted(name)})||"").indexOf("obex")>=0`))) continue;
    warn?.(`${unused.join(", ")} stay on the board, since its ${name} may require them`);
    return [];
  }
  return unused;
}
