import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { ListingParser } from "../../dist/lib/src/formats/ListingParser.js";
import * as p from "../support/packets.js";
import { fuzz, recording, rig } from "../support/rig.js";
import { CHARSETS } from "./charsets.js";

function parse(input, step = Infinity) {
  const bytes = Buffer.from(input);
  const entries = [];
  const parser = new ListingParser((entry) => entries.push(entry));
  for (let start = 0; start < bytes.length; start += step)
    parser.write({ bytes, start, end: Math.min(start + step, bytes.length), drain() {} });
  parser.commit(() => {});
  return entries;
}

const listing = (inside) => `<folder-listing>${inside}</folder-listing>`;

test("a DOCTYPE with a subset, parent-folder, vendor attributes, no sizes, entities and NULs", () => {
  const text = `<?xml version="1.0"?>
    <!DOCTYPE folder-listing SYSTEM "obex-folder-listing.dtd" [ <!ATTLIST folder mem-type CDATA #IMPLIED> <!ENTITY x "<file name='no'/>"> ]>
    <folder-listing version="1.0"><parent-folder />
    <!-- it's > not a <file name="comment"/> -->
    <folder mem-type="DEV" label='name="x"' name = 'a>b'></folder>
    <file\n\tfilename="other" name="&lt;&amp;amp;&#233;&#x1F600;é &nbsp; R&D" size="12" user-perm="RWD"/>
    <file name="no size"/></folder-listing>\0\0`;
  const expected = [
    { name: "a>b", folder: true },
    { name: "<&amp;é😀é &nbsp; R&D", folder: false, size: 12 },
    { name: "no size", folder: false },
  ];
  for (const step of [Infinity, 1, 5]) assert.equal(parse(text, step), expected);
});

test("obexftpd's and Android's recorded listings", () => {
  assert.ok(
    parse(p.bodyOf([recording("obexftpd-list").replies[1]])).some(
      ({ name, size }) => name === "demo.txt" && size === 600,
    ),
  );
  assert.equal(parse(p.bodyOf([recording("android-ftp").replies[7]])), [
    { name: "note.txt", folder: false, size: 600 },
  ]);
});

test("Latin-1 is read where it is declared, and is an error where it is not", () => {
  const inside = listing('<file name="caf\xe9"/>');
  assert.is(
    parse(Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${inside}`, "latin1"))[0].name,
    "café",
  );
  assert.throws(() => parse(Buffer.from(inside, "latin1")), /not UTF-8/);
});

test("what is cut short or malformed is an error, not an empty folder", () => {
  assert.equal(parse('<folder-listing version="1.0"/>'), []);
  assert.throws(() => parse('<folder-listing><file name="a"/>'), /incomplete/);
  assert.throws(() => parse(listing("<file name=a/>")), /without quotes/);
  assert.throws(() => parse(listing(`<file name="${"a".repeat(5000)}"/>`)), /too long/);
});

/** The names, which do not depend on how the listing is cut. */
function namesIn(input) {
  const [whole, ...cut] = [Infinity, 1, 5].map((step) =>
    parse(input, step).map(({ name }) => name),
  );
  assert.equal(cut, [whole, whole]);
  return whole;
}
const files = (...names) =>
  listing(names.map((name) => `<file name="${name}" size="1"/>`).join(""));
const declared = (charset, rest) => `<?xml version="1.0" encoding='${charset}'?>\r\n${rest}`;

test("each charset, by its declaration", () => {
  for (const [charset, text, bytes] of CHARSETS) {
    const document = Buffer.from(declared(charset, files(bytes + "&#233;", "a")), "latin1");
    assert.equal(namesIn(document), [text + "é", "a"], charset);
  }
});

test("a byte-order mark counts for more than the declaration", () => {
  for (const charset of ["UTF-16", "UTF-8", "ISO-8859-1"]) {
    const text = declared(charset, files("Café 😀"));
    const wide = (start) => Buffer.from(start + text + "\0", "utf16le");
    for (const saved of ["\ufeff" + text, wide("\ufeff"), wide("\ufeff").swap16(), wide("")])
      assert.equal(namesIn(saved), ["Café 😀"]);
  }
  assert.equal(namesIn(declared("UTF-16", files("é"))), ["é"], "converted, but declared as it was");
});

test("an unknown charset or a damaged name is an error, unless all is ASCII", () => {
  const saved = (charset, name) => Buffer.from(declared(charset, files(name)), "latin1");
  assert.equal(namesIn(saved("x-odd", "a")), ["a"]);
  assert.throws(() => parse(saved("x-odd", "\xe9")), /in x-odd, which is not supported/);
  assert.throws(() => parse(saved("UTF-7", "+APY-")), /in UTF-7, which is not supported/);
  assert.throws(() => parse(saved("Shift_JIS", "\x8e")), /not valid Shift_JIS/);
  assert.throws(() => parse(Buffer.from(files("\ud800"), "utf16le")), /not valid UTF-16/);
});

test("entities for both halves of a character, and what only looks like an entity or a size", () => {
  assert.equal(namesIn(files("&#55357;&#56832;", "&#65b;&#;&#0;")), ["😀", "&#65b;&#;&#0;"]);
  for (const half of ["&#55357;", "&#55357;a&#56832;", "&#56832;"])
    assert.throws(() => parse(files(half)), /not UTF-8/);
  const sizes = ["1,234", "1e3", "-1", " 12 "].map((size) => `<file name="a" size="${size}"/>`);
  assert.equal(
    parse(listing(sizes.join(""))).map(({ size }) => size),
    [undefined, undefined, undefined, 12],
  );
});

test("capitals, CDATA, a description and a processing instruction", () => {
  const inside = `<?note it's?><FILE NAME="a">Kim's <![CDATA[<file name="no"/>]]></FILE>`;
  assert.equal(namesIn(listing(inside + '<file name="b"size="1"/>')), ["a", "b"]);
});

test("a body with no document is an empty folder, and other text is not", () => {
  for (const blank of ["", "\r\n", "\0\0\0", "\ufeff", " \r\n\0"]) assert.equal(namesIn(blank), []);
  for (const other of ["no", "Not found", '<?xml version="1.0"?>'])
    assert.throws(() => parse(other), /incomplete/);
});

test("quotes that are not escaped", () => {
  const names = ["a.txt", '7" disc.txt', "b.txt", '12"', 'The "best" song.mp3', "it's <a> & b"];
  assert.equal(namesIn(files(...names)), names);
  assert.equal(namesIn(listing("<file name='it's'/><folder name='Kim's'/>")), ["it's", "Kim's"]);
  for (const name of ['a">b', 'a"/><b', 'a" size="5', 'a"=b', 'a="b'])
    assert.throws(() => parse(files(name, "c")), /The folder listing has/, name);
});

test("names that are not escaped come out true, or not at all", () => {
  const name = fc.string({ unit: fc.constantFrom(...`"""'<>/ =a!?`), minLength: 1, maxLength: 8 });
  let read = 0;
  // A name that spells a further attribute is well-formed XML, which no reader can see through.
  const spellsAttribute = /"[^=]*= *["']/;
  const property = fc.property(fc.array(name, { maxLength: 3 }), (names) => {
    fc.pre(!names.some((one) => spellsAttribute.test(one + '"')));
    let found;
    try {
      found = parse(files(...names));
    } catch (error) {
      return assert.is(error.code, 5, error.stack);
    }
    read++;
    assert.equal(
      found,
      names.map((one) => ({ name: one, folder: false, size: 1 })),
    );
  });
  fc.assert(property, fuzz(1500));
  assert.ok(read > 0);
});

test("nothing is held of comments, text and entries, however long they go on", () => {
  for (const [start, filler] of [
    ["<!--", "a-"],
    ["<![CDATA[", "]"],
    ["<folder-listing>", "text "],
    ["<folder-listing>", '<file name="a"/>'],
  ]) {
    const parser = new ListingParser(() => {});
    const bytes = Buffer.from(start + filler.repeat(5000));
    parser.write({ bytes, start: 0, end: bytes.length, drain() {} });
    assert.ok(JSON.stringify(parser).length < 500, start);
  }
});

test("on Espruino, names are UTF-8 or Latin-1, and another charset is named", async () => {
  const code = `var link = require("obex-client"), browse = require("obex-browse");
    var client = new link.ClientSession(link.uart(Serial1));
    function list() {
      browse.listFolder(client, function (e) { print(e.name); }, function (error) {
        if (error) print(error.message);
      });
    }
    client.connect({}, function () {});`;
  const printed = [];
  const onPrint = (text) => printed.push(text.trim());
  const { raw, board, time } = await rig("espruino", { code, unicode: true, onPrint });
  raw.next();
  raw.ask(p.packet(0xa0, [0x10, 0, 4, 0]), 10);
  for (const body of [
    files('7" voilà&#55357;&#56832;.txt'),
    Buffer.from(declared("ISO-8859-1", files("caf\xe9")), "latin1"),
    Buffer.from(files("a"), "utf16le"),
  ]) {
    board.evaluate("list()");
    raw.next();
    raw.write(p.packet(0xa0, p.endOfBody(body)));
    time.advance(10);
  }
  assert.equal(printed, [
    '7" voilà😀.txt',
    "café",
    "The folder listing is in UTF-16LE, which is not supported",
  ]);
});

test("arbitrary input gives entries or a protocol error", () => {
  const words = [
    "<",
    ">",
    "<file ",
    "<folder ",
    "name=",
    "size=",
    '"',
    "'",
    "a",
    "&#",
    "x",
    "1114112",
    "55296",
    ";",
    "<!--",
    "-->",
    "<!",
    "[",
    "/",
    " ",
    "=",
    "\xff",
  ];
  const property = fc.property(
    fc.array(fc.constantFrom(...words), { maxLength: 25, size: "max" }),
    (parts) => {
      let entries;
      try {
        entries = parse(Buffer.from(listing(parts.join("")), "latin1"));
      } catch (error) {
        return assert.is(error.code, 5, error.stack);
      }
      for (const { name } of entries) assert.ok(name && name.isWellFormed());
    },
  );
  fc.assert(property, fuzz(2000));
});

test.run();
