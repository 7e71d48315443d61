import { fromCharset } from "../phoneText";
import { QUOTED_PRINTABLE } from "../vcard/head";
import { Property } from "../vcard/Property";
import { fieldsOf, shownName, trimText } from "../vcard/values";
import { withoutScheme } from "./address";
import { fromQuoted } from "./mimeCoding";

/** The vCard of a message's sender or recipient. It needs a fraction of a VCardReader's code. */
export class PartyCard {
  partyName = "";
  private tel = "";
  private mail = "";
  private property = new Property(0);
  private modern = false;

  /** Android lists a contact's e-mail addresses beside the number that the message came from. */
  bestAddress(): string {
    return this.tel || this.mail;
  }

  /** Takes the lines after BEGIN:VCARD, with the END:VCARD. */
  takeLine(line: string): void {
    const { property } = this;
    if (property.extend(line, this.modern)) return;
    this.property = new Property(0);
    this.property.add(line);
    if (!property.head || property.tooLong) return;
    const { name, encoding, charset } = property.head;
    const bytes = encoding === QUOTED_PRINTABLE ? fromQuoted(property.text) : property.text;
    const text = fromCharset(bytes, charset);
    // Android escapes nothing, so a "\n" in a name is no line end.
    const value = trimText(fieldsOf(text, false).join(";"));
    if (name === "VERSION") this.modern = value !== "2.1";
    if (name === "FN") this.partyName = value || this.partyName;
    if (name === "N") this.partyName = this.partyName || shownName(text);
    if (name === "TEL") this.tel = this.tel || withoutScheme(value, "tel:");
    if (name === "EMAIL") this.mail = this.mail || withoutScheme(value, "mailto:");
  }
}
