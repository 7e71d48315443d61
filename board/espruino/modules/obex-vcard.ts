// require("obex-vcard"): reads and writes contacts.

export { VCardReader } from "../../../src/profiles/vcard/VCardReader";
export { formatVCard, streamOfCards } from "../../../src/profiles/vcard/writer";
