// What obexd's dummy back ends serve as a phone's contacts, calls and messages.

const card = (...lines) => ["BEGIN:VCARD", "VERSION:2.1", ...lines, "END:VCARD", ""].join("\r\n");

export const CONTACTS = Array.from({ length: 1000 }, (_, index) => ({
  name: `Contact ${index}`,
  number: `+447700900${String(index).padStart(3, "0")}`,
}));

export const PHONE_FILES = {
  ...Object.fromEntries(
    CONTACTS.map(({ name, number }, index) => [
      `tmp/phonebook/telecom/pb/${index}.vcf`,
      card(`N:${name}`, `TEL:${number}`),
    ]),
  ),
  "tmp/phonebook/telecom/mch/1.vcf": card(
    "N:Contact 7",
    "TEL:+447700900007",
    "X-IRMC-CALL-DATETIME;MISSED:20260320T101500",
  ),
  "tmp/phonebook/telecom/mch/2.vcf": card("TEL:112", "X-IRMC-CALL-DATETIME;MISSED:20260319T080000"),
  "tmp/map-messages/telecom/msg/inbox/mlisting.xml": [
    '<msg handle="20000100001" subject="Fish &amp; chips" datetime="20260320T100000" sender_addressing="+447700900007" type="SMS_GSM"/>',
    '<msg handle="20000100002" subject="Café" datetime="20260319T090000" sender_addressing="112" type="SMS_GSM"/>',
    "",
  ].join("\n"),
};
