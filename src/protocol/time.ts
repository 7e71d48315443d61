// OBEX's ISO 8601 times: YYYYMMDDTHHMMSS in local time, with a final Z in UTC.

import { obexError } from "../io/error";
import { Code } from "./codes";

export function formatIsoTime(time: Date): string {
  return time.toISOString().substr(0, 19).replace(/[-:]/g, "") + "Z";
}

export function parseIsoTime(text: string): Date {
  const fields = /^(\d\d\d\d)(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)/.exec(text);
  const zone = text.substr(15);
  if (fields && (zone === "" || zone === "Z")) {
    const full = `${fields.slice(1, 4).join("-")}T${fields.slice(4).join(":")}`;
    const utc = new Date(full + "Z");
    // A date such as 31 February does not survive the way back.
    if (!isNaN(utc.getTime()) && formatIsoTime(utc) === fields[0] + "Z") {
      return zone ? utc : new Date(full);
    }
  }
  throw obexError(Code.BadRequest, "A time is not of the form YYYYMMDDTHHMMSS");
}
