// Runs on a board and on its model, which must print the same.
/* global say, onEspruino */

function attempt(action) {
  try {
    return JSON.stringify(action());
  } catch (error) {
    return "throws" + (error.errno || "");
  }
}

function values(bytes) {
  var list = [];
  for (var at = 0; at < bytes.length; at++) list.push(bytes[at]);
  return list;
}

var seen = [];
var probes = [
  function () {
    return [
      typeof Math.imul,
      typeof Map,
      typeof Symbol,
      typeof RangeError,
      typeof Number.isInteger,
      typeof Array.from,
      typeof Buffer,
    ];
  },
  function () {
    return String.fromCharCode(0x141).charCodeAt(0);
  },
  function () {
    var bytes = new Uint8Array(2);
    bytes.set([1, 2, 3], 1);
    return values(bytes);
  },
  function () {
    return new Uint8Array(new Uint8Array(4).buffer, 1, 0).length;
  },
  function () {
    return new Uint8Array(2).slice(0) instanceof Uint8Array;
  },
  function () {
    return [new Error("x").name + "", typeof new Uint8Array(1).copyWithin];
  },
];

if (onEspruino) {
  var Storage = require(onEspruino && "Storage");
  var long = "123456789012345678901234567890";
  probes.push(
    function () {
      return String.fromCharCode.apply(null, new Uint8Array(300)).length;
    },
    function () {
      Storage.write(long, "ab", 0, 4);
      return [
        Storage.list(/^123/),
        Storage.read(long).charCodeAt(3),
        Storage.read(long, 1, 0).length,
      ];
    },
    function () {
      return Storage.write(long, "c", 1);
    },
    function () {
      return Storage.write(long, "cde", 2);
    },
    function () {
      return Storage.write(long, "x", 0, 9000000);
    },
    function () {
      return [typeof Storage.read(long), E.CRC32("abc") >>> 0];
    },
    function () {
      return Storage.write("empty", "");
    },
    function () {
      Storage.write("C:drive", "1");
      return Storage.read("drive");
    },
    function () {
      return ["ab-".indexOf("-->"), "a b ".indexOf(" c "), "-".indexOf("-->"), "N".split("abc")];
    },
    function () {
      var log = Storage.open("q.log", "a");
      log.write("ab\ncd");
      var reader = Storage.open("q.log", "r");
      return [
        Storage.list("q.l"),
        log.getLength(),
        reader.readLine(),
        reader.read(9),
        !reader.read(1),
      ];
    },
  );
} else {
  var fs = require("fs");
  probes.push(
    function () {
      var fd = fs.open("/q", "w");
      fs.write(fd, new Uint8Array([1, 2, 3]).subarray(1));
      fs.close(fd);
      return [fd, values(fs.readFile("/q"))];
    },
    function () {
      return fs.open("/none", "a");
    },
    function () {
      fs.mkdir("/d");
      fs.writeFile("/d/../d/f", new Uint8Array(1));
      return fs.unlink("/d");
    },
    function () {
      return fs.mkdir("/d");
    },
    function () {
      return fs.open("/d", "r");
    },
    function () {
      fs.rename("/q", "/d/f");
      return [fs.readdir("/d"), fs.stat("/d/f").size, fs.stat("/d").type];
    },
    function () {
      return fs.mkdir("/" + "\u00e9".repeat(128));
    },
    function () {
      return clearTimeout(undefined);
    },
  );
}

probes.forEach(function (probe) {
  seen.push(attempt(probe));
});
say("quirks", seen.join(" | "), "end");
