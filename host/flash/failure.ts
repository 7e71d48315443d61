import { fromBytes } from "../../bundler/byteStrings";
import type { Upload } from "../../bundler/program";
import { Restore } from "./backups";
import { Terminal } from "./Terminal";

/** At 9600 baud a line of a trace takes under 100 ms. */
const LINE_MILLISECONDS = 300;
const MOST_LINES = 60;

/** The frames that the board prints under an error, in the maker's files and lines. */
export async function traceAfterError(
  terminal: Terminal,
  upload: Upload | Restore,
): Promise<string> {
  if (!("program" in upload) || !upload.sourceMap) return "";
  let heard = "";
  for (let count = 0; count < MOST_LINES; count++) {
    const [line] = (await terminal.watchFor(/[^\n]*\n/, LINE_MILLISECONDS)) ?? [];
    if (!line) break;
    heard += line;
  }
  const { translator } = await import("../../bundler/output/traces");
  // eslint-disable-next-line no-control-regex
  const text = fromBytes(heard).replace(/\x1b\[\d*\w|[\r\x11\x13]/g, "");
  const frames = translator(upload.sourceMap)(text).match(/^( +at |in function ).*/gm) ?? [];
  return frames.map((frame) => `\n  ${frame.trim()}`).join("");
}
