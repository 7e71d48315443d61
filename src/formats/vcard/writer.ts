import { demand } from "../../io/error";
import { InputStream } from "../../io/InputStream";
import { clip } from "../../protocol/text";
import { hasByte } from "../byteText";
import { TextStream } from "../TextStream";
import { Contact } from "./card";

export interface CardToWrite {
  name: string;
  phones?: (Contact | string)[];
  emails?: (Contact | string)[];
}

/** With the space of a fold, a line has 75 bytes. */
const LINE_BYTES = 74;

function escape(value: string): string {
  // eslint-disable-next-line no-control-regex
  demand(!/[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]/.test(value), "A vCard cannot hold control characters");
  return value
    .replace(/[\\;,]/g, (sign) => "\\" + sign)
    .replace(/\r\n/g, "\n")
    .replace(/[\r\n]/g, "\\n");
}

function fold(line: string): string {
  const first = clip(line, LINE_BYTES);
  return first + "\r\n" + (first === line ? "" : " " + fold(line.substr(first.length)));
}

function contactLines(name: string, contacts: (Contact | string)[] = []): string[] {
  return contacts.map((contact) => {
    const { value, types = [] }: Contact =
      typeof contact === "string" ? { value: contact, types: [] } : contact;
    const signs = types.join("").replace(/[\w -]/g, "");
    demand(!hasByte(signs, 0, 0x7f), "A type has only letters, digits, spaces and dashes");
    return `${name}${types.length ? ";TYPE=" + types.join(",") : ""}:${escape(value)}`;
  });
}

/** One card in version 3.0, which phones and Windows both read. */
export function formatVCard({ name, phones, emails }: CardToWrite): string {
  return ["BEGIN:VCARD", "VERSION:3.0", `N:;${escape(name)};;;`, `FN:${escape(name)}`]
    .concat(contactLines("TEL", phones), contactLines("EMAIL", emails), ["END:VCARD"])
    .map(fold)
    .join("");
}

/** Many cards as a body, one in memory at a time. `next` returns undefined after the last. */
export function streamOfCards(next: () => CardToWrite | undefined): InputStream {
  return new TextStream(() => {
    const card = next();
    return card && formatVCard(card);
  });
}
