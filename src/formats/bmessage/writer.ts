import { demand } from "../../io/error";
import { toUtf8 } from "../../protocol/text";
import { consistsOf, find } from "../byteText";
import { addressLine } from "./address";
import { END_OF_TEXT } from "./message";

/** LENGTH counts the two lines around the text too. */
const FRAME_BYTES = 22;

/**
 * Readers take one slash off END:MSG: some at the start of a line, and Android anywhere.
 * Android also drops each CR LF of a text, and misses a block's end that follows a CR.
 */
function escaped(text: string): string {
  let rest = text
    .split("\r")
    .map((part, index) => (index && part.charAt(0) !== "\n" ? "\n" + part : part))
    .join("");
  let result = "";
  for (let at; (at = find(rest, END_OF_TEXT)) >= 0; rest = rest.substr(at + END_OF_TEXT.length)) {
    result += rest.substr(0, at);
    const misread = !result || consistsOf(result.substr(-1), "\n/");
    result += (misread ? "/" : "") + END_OF_TEXT;
  }
  return result + rest;
}

/** A text message to one number or e-mail address. */
export function formatBMessage(address: string, text: string): string {
  demand(typeof text === "string" && text, "A message needs a text");
  const body = escaped(text);
  return [
    "BEGIN:BMSG\r\nVERSION:1.0\r\nSTATUS:READ\r\nTYPE:SMS_GSM\r\nFOLDER:telecom/msg/outbox",
    // The programs that are known to send through an iPhone give an empty sender.
    "BEGIN:VCARD\r\nVERSION:2.1\r\nN:\r\nTEL:\r\nEND:VCARD",
    "BEGIN:BENV\r\nBEGIN:VCARD\r\nVERSION:2.1\r\nN:\r\n" + addressLine(address),
    "END:VCARD\r\nBEGIN:BBODY\r\nCHARSET:UTF-8\r\nLENGTH:" + (toUtf8(body).length + FRAME_BYTES),
    "BEGIN:MSG",
    body,
    "END:MSG\r\nEND:BBODY\r\nEND:BENV\r\nEND:BMSG\r\n",
  ].join("\r\n");
}
