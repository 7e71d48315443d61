import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { ListingParser } from "../../dist/lib/src/formats/ListingParser.js";
import * as p from "../support/packets.js";
import { fuzz, recording } from "../support/rig.js";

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
