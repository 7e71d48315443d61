// require("obex-vcard"): reads and writes contacts.

export { VCardReader } from "../../../src/formats/vcard/VCardReader";
export { formatVCard, streamOfCards } from "../../../src/formats/vcard/writer";
