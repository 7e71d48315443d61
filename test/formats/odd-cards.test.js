// One odd line costs that line, the caller hears of it, and nothing is misread.

import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { formatVCard, VCardReader } from "tiny-obex";
import { fuzz, rig } from "../support/rig.js";
import { card, contact, latin1, lines, named, read } from "./cards.js";
import { CHARSETS } from "./charsets.js";

/** The cards, and the problems' messages. They do not depend on how the file is cut. */
function survey(input, options) {
  const [whole, ...cut] = [Infinity, 1, 7].map((step) => {
    const problems = [];
    const onProblem = ({ message }) => problems.push(message.replace("vCard line ", ""));
    return [read(input, { ...options, onProblem }, step), problems];
  });
  assert.equal(cut, [whole, whole]);
  return whole;
}

const QP = ";CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:";
const NEXT = card("2.1", "FN:Next");
const quoted = (bytes) => latin1(bytes).toString("hex").replace(/../g, "=$&");

/** Lines of a 2.1 card, with the name that they give. A phone number follows each. */
const NAMES = {
  "an indent after a soft break": [[`FN${QP}=D0=9E=`, " =D0=BB=D1=8F"], "Оля"],
  "an indent inside a character": [[`FN${QP}=D0=9E=D0=`, "\t=BB=D1=8F"], "Оля"],
  "an indent inside an escape": [[`FN${QP}=D0=9E=D=`, " 0=BB=D1=8F"], "Оля"],
  "a fold inside an escape": [[`FN${QP}=D0=9E=D`, " 0=BB=D1=8F"], "Оля"],
  "a space between words after a soft break": [[`FN${QP}Kim=`, " Roe"], "Kim Roe"],
  "blanks after a soft break": [[`FN${QP}=D0=9E= \t`, "=D0=BB=D1=8F"], "Оля"],
  "a value on the next line": [[`N${QP}`, ";=D0=9E=D0=BB=D1=8F"], "Оля"],
  "an empty line after a soft break": [[`FN${QP}=D0=9E=`, "", "=D0=BB=D1=8F"], "Оля"],
  "a soft break before the next property": [[`FN${QP}Kim=`], "Kim"],
  "an agent that begins on its own line": [
    ["AGENT:BEGIN:VCARD", "FN:Agent", "TEL:9", "END:VCARD", "FN:Kim"],
    "Kim",
  ],
  "a long note that ends in a soft break": [
    ["FN:Kim", `NOTE${QP}${"=41".repeat(900)}=`, "TEL:in the note"],
    "Kim",
  ],
  "a last byte of 0xA0": [["FN:Voilà"], "Voilà"],
};

for (const [title, [given, name]] of Object.entries(NAMES)) {
  test(title, () => {
    const expected = [named(name, [contact("1", "cell")]), named("Next")];
    assert.equal(survey(card("2.1", ...given, "TEL;CELL:1") + NEXT), [expected, []]);
  });
}

test("an indent that may be a space is dropped, and told only to onProblem", () => {
  const text = card("2.1", `FN${QP}Alexan=`, " der");
  assert.equal(read(text), [named("Alexander")]);
  assert.equal(survey(text)[1], ["3: an indent was dropped that may be a space"]);
});

test("a line that cannot be read costs only itself", () => {
  for (const [line, cause] of [
    ["# a comment", "it has no colon"],
    ['TEL;TYPE=7":2', "it has no colon"],
    ["FN:Caf\xe9", "it is not UTF-8 and names no charset: set the charset option"],
    ["FN;CHARSET=UTF-8:Caf\xe9", "it is not valid Unicode"],
    ["FN;CHARSET=X-ODD:Caf\xe9", "the charset xodd is not supported"],
    ["FN;CHARSET=HZ-GB-2312:~{Mu~}", "the charset hzgb2312 is not supported"],
    ["FN;CHARSET=a\x1b[2J:\xe9", "the charset named is not supported"],
    ["FN;CHARSET=SHIFT_JIS:\x8e", "it has bytes that the charset shiftjis lacks"],
    ["FN;CHARSET=UTF-7:+AP", "it has bytes that the charset utf7 lacks"],
    ["FN;CHARSET=UTF-7:+2D0-", "it has bytes that the charset utf7 lacks"],
    ["FN;QUOTED-PRINTABLE:a=ZZ", "its quoted-printable is damaged"],
    ["FN;ENCODING=b:QUJD", "FN has an encoding that is not supported"],
    ["EMAIL:a\x07b", "it has control characters"],
    ["EMAIL:" + "a".repeat(1025), "it is longer than 1024 bytes"],
    ["a".repeat(5000), "it is longer than 1024 bytes"],
    ["VERSION:5.0", "the version is not 2.1, 3.0 or 4.0"],
    ["BEGIN:VEVENT", "BEGIN:VCARD was expected"],
  ]) {
    const text = latin1(card("2.1", "N:Roe;Kim", line, "TEL:1") + NEXT);
    assert.equal(survey(text), [
      [named("Kim Roe", [contact("1")]), named("Next")],
      [`4: ${cause}`],
    ]);
  }
});

test("a damaged frame costs at most its own card", () => {
  const [kim, next] = [named("Kim"), named("Next")];
  const open = lines("BEGIN:VCARD", "FN:Kim");
  for (const [text, cards, ...problems] of [
    [open + NEXT, [kim, next], "3: END:VCARD was expected"],
    [NEXT + open, [next], "7: the file ends before END:VCARD"],
    [lines("FN:Kim", "TEL:1", "END:VCARD") + NEXT, [next], "1: BEGIN:VCARD was expected"],
    [NEXT + lines("--", "Sent by me") + NEXT, [next, next], "5: BEGIN:VCARD was expected"],
    [open + lines("AGENT:") + open + NEXT, [kim, next], "6: END:VCARD was expected"],
    [open + lines("END:VCARD.") + NEXT, [kim, next]],
    [open + "END:VCARD" + NEXT, [kim, next]],
    [open + "END:VCARD" + "\0".repeat(4000), [kim]],
    [NEXT + "\0".repeat(4000), [next]],
    [open + lines(`NOTE${QP}a=`, "END:VCARD") + NEXT, [kim, next]],
  ])
    assert.equal(survey(text), [cards, problems], text.slice(0, 200));
});

test("numbers past the limit are reported, and the first 32 kept", () => {
  const [[{ phones }], problems] = survey(card("3.0", ...Array(33).fill("TEL:1")));
  assert.equal([phones.length, problems], [32, ["35: a card has over 32 of these"]]);
});

test("without onProblem, every card is read and then finish throws", () => {
  const names = [];
  const reader = new VCardReader(({ name }) => names.push(name));
  reader.feed(Buffer.from(card("2.1", "FN:Kim", "odd", "odder") + NEXT));
  assert.throws(
    () => reader.finish(),
    ({ message, line, code }) =>
      message === "vCard line 4: it has no colon (and 1 more)" && line === 4 && code === 0xcf,
  );
  assert.equal(names, ["Kim", "Next"]);
});

test("what is no vCard is refused even with onProblem, and before its end", () => {
  assert.throws(() => survey("name,phone\n"), /line 1: BEGIN:VCARD was expected/);
  for (const filler of ["name,phone\n", "x"]) {
    const reader = new VCardReader(() => {}, { onProblem() {} });
    assert.throws(() => reader.feed(Buffer.alloc(20_000, filler)), /BEGIN:VCARD was expected/);
  }
});

test("labels keep their letters and spaces, and can be written again", () => {
  const [cards, problems] = survey(
    card(
      "3.0",
      'TEL;TYPE="家":1',
      "TEL;TYPE=Büro,VOILÀ,voilà:2",
      'TEL;X-A="b;TYPE=c";TYPE=Second Home:3',
      "TEL;X-CUSTOM(CHARSET=UTF-8,ENCODING=QUOTED-PRINTABLE,=D0=94=D0=BE=D0=BC);PREF:4",
    ),
  );
  const types = [["家"], ["büro", "voilà", "voilà"], ["second home"], ["pref", "дом"]];
  assert.equal([cards[0].phones.map((phone) => phone.types), problems], [types, []]);
  assert.equal(read(formatVCard(cards[0])), cards);
  const damaged = survey(latin1(card("2.1", "TEL;CHARSET=UTF-8;B\xfcro;CELL:1")));
  assert.equal(damaged, [[named("", [contact("1", "cell")])], ["3: it is not valid Unicode"]]);
});

test("each charset: bare, in quoted-printable, as the option, and in a label", () => {
  for (const [charset, text, bytes] of CHARSETS) {
    for (const [line, options] of [
      [`N;CHARSET=${charset}:${bytes};;;;`],
      [`FN;CHARSET=${charset};QUOTED-PRINTABLE:${quoted(bytes)}`],
      [`FN:${bytes}`, { charset }],
    ])
      assert.equal(survey(latin1(card("3.0", line)), options), [[named(text)], []], line);
  }
  const [{ phones }] = read(latin1(card("2.1", "TEL;CHARSET=KOI8-R;\xe4\xcf\xcd:1")));
  assert.equal(phones, [contact("1", "дом")]);
});

test("UTF-7 and UTF-16 by name, and files that were saved again as UTF-8", () => {
  for (const [line, name] of [
    ["FN;CHARSET=UTF-7:J+APY-rg", "Jörg"],
    ["FN;CHARSET=UTF-7:+BB4EOwRP +2D3eAA-", "Оля 😀"],
    ["FN;CHARSET=UTF-7:+-49 +49301234", "+49 +49301234"],
    ["FN;CHARSET=UTF-16;QUOTED-PRINTABLE:N-", "中"],
    ["FN;CHARSET=UTF-16;QUOTED-PRINTABLE:=FF=FE-N", "中"],
    ["FN;CHARSET=UTF-16:Kimi", "Kimi"],
    ["FN;CHARSET=windows-1251:Оля", "Оля"],
    ["FN;CHARSET=SHIFT_JIS:山田", "山田"],
  ])
    assert.equal(survey(card("2.1", line)), [[named(name)], []], line);
});

test("any one line of noise leaves the other cards as they are", () => {
  const words = ["FN", "NOTE", "AGENT", "BEGIN", "END", "VCARD", ";BASE64", QP, "\xff", "\0"];
  const noise = fc.array(fc.constantFrom(...words, ...':;=" \\a'), { maxLength: 6 });
  const kim = named("Kim", [contact("1")]);
  const property = fc.property(noise, fc.nat(4), (parts, at) => {
    const damaged = ["BEGIN:VCARD", "VERSION:2.1", "FN:Odd", "TEL:2", "END:VCARD"];
    damaged.splice(at + 1, 0, parts.join(""));
    const whole = card("2.1", "FN:Kim", "TEL:1");
    const [cards] = survey(latin1(whole + lines(...damaged) + whole));
    assert.equal([cards[0], cards.at(-1)], [kim, kim]);
  });
  fc.assert(property, fuzz(300));
});

for (const unicode of [false, true]) {
  test(`on Espruino${unicode ? " with Unicode" : ""}, a host's charset is reported`, async () => {
    const printed = [];
    const code = `var obex = require("obex"), Reader = require("obex-vcard").VCardReader;
      obex.receive(obex.uart(Serial1), function () {
        return new Reader(
          function (card) { print(card.name, card.phones[0].types[0]); },
          { onProblem: function (problem) { print(problem.message); } });
      });`;
    const onPrint = (text) => printed.push(text.trim());
    const { raw } = await rig("espruino", { code, unicode, onPrint });
    const odd = [`FN;CHARSET=SHIFT_JIS;QUOTED-PRINTABLE:=8E=52`, "FN;CHARSET=UTF-7:J+APY-rg"];
    assert.is(raw.put("a.vcf", card("2.1", ...odd, "N:Voilà", "TEL;TYPE=Büro:1")), 0xa0);
    assert.equal(printed, [
      "vCard line 3: the charset shiftjis is not supported",
      "vCard line 4: the charset utf7 is not supported",
      "Voilà büro",
    ]);
  });
}

test.run();
