import { fromLooseUtf8 } from "../phoneText";
import { QUOTED_PRINTABLE } from "../vcard/head";
import { Property } from "../vcard/Property";
import { fieldsOf, joinName, trimText, unquote } from "../vcard/values";

/** The vCard of a message's sender or recipient. It needs a fraction of a VCardReader's code. */
export class PartyCard {
  partyName = "";
  address = "";
  private property = new Property(0);
  private modern = false;

  /** Takes the lines after BEGIN:VCARD, with the END:VCARD. */
  takeLine(line: string): void {
    const { property } = this;
    if (property.extend(line, this.modern)) return;
    this.property = new Property(0);
    this.property.add(line);
    if (!property.head || property.tooLong) return;
    const { name, encoding } = property.head;
    let bytes = property.text;
    try {
      if (encoding === QUOTED_PRINTABLE) bytes = unquote(bytes);
    } catch (_damaged) {
      // A name that shows its encoding is better than a lost message.
    }
    const fields = fieldsOf(fromLooseUtf8(bytes), this.modern);
    const value = trimText(fields.join(";"));
    if (name === "VERSION") this.modern = value !== "2.1";
    if (name === "FN") this.partyName = value || this.partyName;
    if (name === "N") this.partyName = this.partyName || joinName(fields);
    if (name === "TEL" || name === "EMAIL") this.address = this.address || value;
  }
}
