import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { formatVCard, streamOfCards, VCardReader } from "tiny-obex";
import { fuzz } from "../support/rig.js";
import { card, contact, latin1, lines, named, read } from "./cards.js";

const SAMPLES = {
  "2.1 as Android writes it": [
    card(
      "2.1",
      "N;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:=E4=BE=8B;=E8=A9=A6;;;",
      "FN;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:=E4=BE=",
      "=8B=20=E8=A9=A6=",
      "",
      "NOTE;QUOTED-PRINTABLE:first=",
      "TEL:not a property",
      "TEL;CELL;PREF:+1 555 0100",
      "PHOTO;ENCODING=BASE64;JPEG:/9j/4AAQ",
      "SkZJRgABAQ==",
      "A".repeat(3000),
      "",
      "EMAIL;HOME:test@example.org",
    ),
    [
      named(
        "例 試",
        [contact("+1 555 0100", "cell", "pref")],
        [contact("test@example.org", "home")],
      ),
    ],
  ],
  "3.0 with groups, folds and escapes": [
    card(
      "3.0",
      "FN:Café 😀\\, Ltd\\; a\\\\b",
      " c\\nd",
      "item1.TEL;type=WORK;type=VOICE:+1 555",
      "\t 0101",
      "PHOTO;ENCODING=b:QUJD",
      " " + "R".repeat(2000),
    ),
    [named("Café 😀, Ltd; a\\bc\nd", [contact("+1 555 0101", "work", "voice")])],
  ],
  "4.0 with URIs and quoted parameters": [
    card(
      "4.0",
      "N:Desk;Help;;The;2",
      'TEL;VALUE=uri;X-NOTE="a:b";PREF=1;TYPE="voice,home":tel:+1-555-0102',
      "PHOTO:data:image/png;base64," + "Q".repeat(5000),
    ),
    [named("The Help Desk 2", [contact("+1-555-0102", "pref", "voice", "home")])],
  ],
  "many cards, one with an agent inside": [
    card("2.1", "FN:One", " Two", "AGENT:", "BEGIN:VCARD", "FN:Agent", "TEL:9", "END:VCARD") +
      "\r\n" +
      card("3.0", "FN:Three", "TEL:"),
    [named("One Two"), named("Three")],
  ],
};

const SAVED_AS = {
  "as it is": (text) => text,
  LF: (text) => text.replaceAll("\r\n", "\n"),
  CR: (text) => text.replaceAll("\r\n", "\r"),
  "CR CR LF": (text) => text.replaceAll("\r\n", "\r\r\n"),
  "no last line end": (text) => text.trimEnd(),
  "padded at the end": (text) => text + "\r\n\x1a\0",
  "lower case": (text) =>
    text.replace(/^(?!SkZ|AAA)[A-Z][^:\r]*:(VCARD)?/gm, (head) => head.toLowerCase()),
  "UTF-8 with a mark": (text) => "\ufeff" + text,
  "UTF-16 LE": (text) => Buffer.from("\ufeff" + text, "utf16le"),
  "UTF-16 BE": (text) => Buffer.from("\ufeff" + text, "utf16le").swap16(),
  "UTF-16 LE without a mark": (text) => Buffer.from(text, "utf16le"),
};

for (const [name, [text, expected]] of Object.entries(SAMPLES)) {
  test(name, () => {
    for (const [form, save] of Object.entries(SAVED_AS)) {
      for (const step of [Infinity, 1, 7])
        assert.equal(read(save(text), {}, step), expected, `${form}, in steps of ${step}`);
    }
  });
}

test("Western charsets, named or given as an option", () => {
  assert.is(read(card("2.1", "FN;CHARSET=ISO-8859-1;QUOTED-PRINTABLE:Caf=E9"))[0].name, "Café");
  const high = Array.from({ length: 32 }, (_, index) => String.fromCharCode(0x80 + index))
    .join("")
    .replace(/[\x81\x8d\x8f\x90\x9d]/g, "");
  assert.is(
    read(latin1(card("2.1", "FN;CHARSET=Windows-1252:" + high)))[0].name,
    "€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ",
  );
  assert.is(read(latin1(card("2.1", "FN:Caf\xe9")), { charset: "windows-1252" })[0].name, "Café");
  assert.is(
    read(card("2.1", "FN;CHARSET=Windows-1252:Café"))[0].name,
    "Café",
    "saved again as UTF-8",
  );
  assert.is(read(card("2.1", "FN;CHARSET=SHIFT_JIS:plain"))[0].name, "plain");
});

test("what cannot be read names its line and cause", () => {
  const cases = [
    [latin1(card("2.1", "FN:Caf\xe9")), /line 3: it is not UTF-8 and names no charset/],
    [latin1(card("2.1", "FN;CHARSET=UTF-8:Caf\xe9")), /line 3: it is not valid Unicode/],
    [
      card("2.1", "FN;CHARSET=X-EBCDIC;ENCODING=QUOTED-PRINTABLE:=97=E1"),
      /charset xebcdic is not supported/,
    ],
    [card("2.1", "FN:\x1b$BNc"), /control characters/],
    [card("2.1", "FN;QUOTED-PRINTABLE:a=ZZ"), /quoted-printable is damaged/],
    [card("3.0", "FN;ENCODING=b:QUJD"), /FN has an encoding/],
    [card("5.0"), /line 2: the version/],
    [card("3.0", "FN:a", "words"), /line 4: it has no colon/],
    [card("3.0", "FN:" + "a".repeat(1100)), /longer than 1024/],
    [card("3.0", ...Array(33).fill("TEL:1")), /over 32/],
    [lines("BEGIN:VCARD", "FN:a"), /ends before END:VCARD/],
    [lines("BEGIN:VCALENDAR"), /BEGIN:VCARD was expected/],
    ["name,phone\n", /line 1: BEGIN:VCARD was expected/],
    ["", /there is no card/],
  ];
  for (const [input, message] of cases) assert.throws(() => read(input), message, String(message));
});

test("a photo is never held", () => {
  const reader = new VCardReader(() => {});
  reader.feed(Buffer.from("BEGIN:VCARD\r\nPHOTO;ENCODING=b:"));
  for (let piece = 0; piece < 500; piece++) reader.feed(Buffer.from("A".repeat(1000)));
  assert.ok(JSON.stringify(reader).length < 1000);
});

test("the writer escapes and folds by RFC 2426", () => {
  const text = formatVCard({
    name: "a;b\r\nTEL:1",
    phones: ["1,2"],
    emails: [contact("é".repeat(40), "work")],
  });
  assert.is(
    text,
    card(
      "3.0",
      "N:;a\\;b\\nTEL:1;;;",
      "FN:a\\;b\\nTEL:1",
      "TEL:1\\,2",
      "EMAIL;TYPE=work:" + "é".repeat(29),
      " " + "é".repeat(11),
    ),
  );
  assert.throws(() => formatVCard({ name: "\x1b" }), /control/);
  assert.throws(() => formatVCard({ name: "a", phones: [contact("1", "x:y")] }), /A type has only/);
});

test("whatever is written stays one card's text", () => {
  const text = fc
    .string({
      unit: fc.constantFrom("a", "é", "😀", " ", "\n", ";", ",", ":", "\\", "n", "=", "END:VCARD"),
      maxLength: 60,
    })
    .map((value) => `<${value}>`);
  const property = fc.property(
    fc.array(fc.tuple(text, text), { minLength: 1, maxLength: 3 }),
    (pairs) => {
      const cards = pairs.map(([name, phone]) => named(name, [contact(phone)]));
      const waiting = [...cards];
      const stream = streamOfCards(() => waiting.shift());
      const bytes = [];
      for (let byte; (byte = stream.read()) >= 0;) bytes.push(byte);
      assert.equal(read(bytes), cards);
    },
  );
  fc.assert(property, fuzz(200));
});

test("arbitrary input gives cards or a vCard error, however it is cut", () => {
  const words = [
    "BEGIN:VCARD\n",
    "END:VCARD\n",
    "FN",
    "TEL",
    "N",
    "PHOTO",
    ";QUOTED-PRINTABLE",
    ";BASE64",
    ";CHARSET=latin1",
    ":",
    ":",
    "=",
    "=C3",
    "\r",
    "\n",
    " ",
    '"',
    "\\",
    "\xff",
    "\xfe",
    "\0",
    "é",
    "a",
  ];
  const outcome = (bytes, step) => {
    try {
      return read(bytes, {}, step);
    } catch (error) {
      assert.is(error.code, 0xcf, error.stack);
      return error.message;
    }
  };
  const property = fc.property(
    fc.boolean(),
    fc.array(fc.constantFrom(...words), { maxLength: 25, size: "max" }),
    (wrapped, parts) => {
      const bytes = latin1(
        wrapped ? `BEGIN:VCARD\nFN${parts.join("")}\nEND:VCARD` : parts.join(""),
      );
      assert.equal(outcome(bytes, 1), outcome(bytes, Infinity));
    },
  );
  fc.assert(property, fuzz(1500));
});

test.run();
