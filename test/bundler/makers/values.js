// How values pass between a program and the library.

import { NOBODY, PUTS, PUTS_AND_GETS, refused, SUM, TAKES } from "./peers.js";
import { IMPORT, REPORT, takesFile } from "./snippets.js";

const SERVE = 'import { serve, storage, uart } from "LIB";';
const RECEIVE = 'import { receive, uart } from "LIB";';
const HEADERS = 'import { HeaderSet } from "LIB";';
const PUSH = `import { InputStream, push, uart } from "LIB";
  function send(body) {
    push(uart(PORT, 115200), [{ name: "a.txt", body: body }], (error) => console.log("sent " + error));
  }`;
const MEMORY = `import { files, MemoryStore, uart } from "LIB";
  function share(store) { files(uart(PORT, 115200), { store: store }); }`;

const program = (peer, code, ...prints) => ({ files: { "main.js": code }, peer, prints });

export default {
  "options in a variable": program(
    refused("cd"),
    `${IMPORT} var options = { maxSize: 200 }; inbox(uart(PORT, 115200), options);`,
  ),
  "options from JSON": program(
    refused("c3"),
    `${IMPORT} inbox(uart(PORT, 115200), JSON.parse('{"read' + 'Only":true}'));`,
  ),
  "options under computed names": takesFile(
    `${IMPORT} var options = {}; options["on" + "Received"] = ${REPORT}; inbox(uart(PORT, 115200), options);`,
  ),
  "options with a field of the maker's": takesFile(
    `${IMPORT} inbox(uart(PORT, 115200), { colour: "red", onReceived: ${REPORT} });`,
  ),
  "an offer that is read by computed names": program(
    PUTS,
    `${IMPORT} var options = { accept: function (offer) {
      console.log(["name", "length"].map((key) => offer[key]).join()); return true; } };
    inbox(uart(PORT, 115200), options);`,
    "a.txt,300",
  ),
  "an answer that is given later": program(
    refused("c3"),
    `${IMPORT} var options = { accept: function (offer, answer) { setTimeout(() => answer(false), 1); } };
    inbox(uart(PORT, 115200), options);`,
  ),
  "a store in this.store": program(
    PUTS,
    `${SERVE} serve(uart(PORT, 115200), [{ store: storage(),
      onPut: function (request) { return this.store.create(request.name, request.length); } }]);`,
  ),
  "a store in a closure": program(
    PUTS,
    `${SERVE} serve(uart(PORT, 115200), [(function (store) {
      return { onPut: (request) => store.create(request.name, request.length) }; })(storage())]);`,
  ),
  "a service that is an instance": program(
    PUTS,
    `${SERVE} class Drop { constructor(store) { this.A = store; }
      onPut(request) { return this.A["cre" + "ate"]("b.txt", request.length); } }
    serve(uart(PORT, 115200), [new Drop(storage())]);`,
  ),
  "a service whose method is a function with this": program(
    PUTS,
    `${SERVE} function take(request) { console.log(this.label); return this.at.create(request.name, request.length); }
    serve(uart(PORT, 115200), [{ label: "mine", at: storage(), onPut: take }]);`,
    "mine",
  ),
  "a sink that is a literal": program(
    PUTS,
    `${RECEIVE} receive(uart(PORT, 115200), () => ({ count: 0, abort() {},
      write(body) { this.count += body.end - body.start; body.drain(); },
      commit(done) { console.log("" + this.count); done(); } }));`,
    "300",
  ),
  "a sink that is an instance, and reads byte by byte": program(
    PUTS,
    `${RECEIVE} class Summer { constructor() { this.a = 0; } abort() {}
      write(body) { while (body.available()) this.a += body.read(); }
      commit(done) { console.log("" + this.a); done(); } }
    receive(uart(PORT, 115200), () => new Summer());`,
    String(SUM),
  ),
  "a sink that goes on in promises": program(
    PUTS,
    `${RECEIVE} function later(value, action) { Promise.resolve(value).then(action); }
    receive(uart(PORT, 115200), (object) => ({ abort() {},
      write: (body) => later(body, (held) => held.drain()),
      commit: (done) => later(object, (held) => { console.log(held.name); done(); }) }));`,
    "a.txt",
  ),
  "a stream that is an instance with its own methods": program(
    TAKES,
    `${PUSH} var left = 3, stream = new InputStream();
    stream.available = () => left; stream.readByte = () => (left ? 48 + left-- : InputStream.END); send(stream);`,
    "sent undefined",
  ),
  "a stream that extends the library's": program(
    TAKES,
    `${PUSH} class Zeros extends InputStream { constructor(count) { super(); this.left = count; }
      available() { return this.left; } readByte() { return this.left-- > 0 ? 0 : InputStream.END; } }
    send(new Zeros(5));`,
    "sent undefined",
  ),
  "a stream that inherits in the old way": program(
    TAKES,
    `${PUSH} function Ones() { InputStream.call(this); this.a = this.A = 4; }
    Ones.prototype = Object.create(InputStream.prototype);
    Ones.prototype.available = function () { return this.A; };
    Ones.prototype.readByte = function () { return this.A-- > 0 ? 1 : -1; };
    var ones = new Ones(); console.log("" + (ones instanceof InputStream)); send(ones);`,
    "true",
    "sent undefined",
  ),
  "a store that extends the library's, and calls it": program(
    PUTS_AND_GETS,
    `${MEMORY} class Logged extends MemoryStore {
      constructor() { super(900); this.a = this.b = this.A = this.B = "mine"; }
      create(name, size) { console.log(this.A + " " + name); return MemoryStore.prototype.create.apply(this, arguments); } }
    share(new Logged());`,
    "mine a.txt",
  ),
  "a store whose class is patched": program(
    PUTS_AND_GETS,
    `${MEMORY} var open = MemoryStore.prototype.open;
    MemoryStore.prototype.open = function (name) { console.log("open " + name); return open.apply(this, arguments); };
    share(new MemoryStore(900));`,
    "open a.txt",
  ),
  "a subclass with no constructor of its own": program(
    NOBODY,
    `${HEADERS} class Named extends HeaderSet { title() { return this.getHeader(HeaderSet.NAME); } }
    var set = new Named(); set.setHeader(HeaderSet.NAME, "x"); console.log(set.title());`,
    "x",
  ),
  "a class that extends a member of the package": program(
    NOBODY,
    `import * as obex from "LIB"; var Set2 = class extends obex.HeaderSet { constructor() { super(); this.n = 2; } };
    var set = new Set2(); set.setHeader(obex.HeaderSet.LENGTH, set.n); console.log(set.getHeaderList().join());`,
    "195",
  ),
  "a store of which one method is named": program(
    NOBODY,
    `import { MemoryStore } from "LIB";
    function room() { var store = new MemoryStore(900); return store.spaceLeft(); } console.log("" + room());`,
    "900",
  ),
  "a global that is read through another name of the global object": program(
    NOBODY,
    `import * as obex from "LIB"; var all = global, set = new all.obex.HeaderSet();
    set.setHeader(1, "x"); console.log(set.getHeader(1));`,
    "x",
  ),
  "a local whose method is replaced by one that uses this": program(
    NOBODY,
    `${HEADERS} (function () { var set = new HeaderSet(); set.setHeader(1, "x");
    set.getHeaderList = function () { return this["getHead" + "er"](1); }; console.log(set.getHeaderList()); })();`,
    "x",
  ),
  "a local that is one of two": program(
    NOBODY,
    `${HEADERS} (function () { var set = new HeaderSet(), either = set || {}; set.setHeader(1, "x");
    console.log(either["getHead" + "er"](1)); })();`,
    "x",
  ),
  "a callback that the program calls too, with a value of its own": program(
    PUTS,
    `import { inbox, storage, uart } from "LIB";
    function show(offer) { console.log(offer.name); return true; }
    show({ name: "mine" }); inbox(uart(PORT, 115200), { store: storage(), accept: show });`,
    "mine",
    "a.txt",
  ),
  "a store that is held, asked and handed back": program(
    PUTS,
    `import { inbox, storage, uart } from "LIB"; function start() { const store = storage();
    inbox(uart(PORT, 115200), { store: store, onReceived: (name) => {
      const entry = store.stat(name), stream = store.open(name);
      console.log([entry && entry.size, stream.skip(7), stream.available()].join()); stream.close(); } }); } start();`,
    "300,7,293",
  ),
  "statics and methods by computed names": program(
    NOBODY,
    `${HEADERS} var set = new HeaderSet(), ids = ["NAME", "TYPE"].map((key) => HeaderSet[key]);
    var results = ["set", "get"].map((verb) => set[verb + "Header"](ids[0], "x"));
    console.log(ids.join() + " " + results[1]);`,
    "1,66 x",
  ),
};
