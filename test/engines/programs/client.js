// Runs on a board, after a line that defines `obex`, `browse`, `say`, `transport` and `parts`.
/* global obex, browse, say, transport, parts */

var all = new Uint8Array(256);
for (var at = 0; at < 256; at++) all[at] = at;

var client = new obex.ClientSession(transport, { maxPacket: 255, parts: parts });
var name;
var sum = 0;
var sink = {
  write: function (body) {
    for (var at = body.start; at < body.end; at++) sum += body.bytes[at];
    body.drain();
  },
};

var steps = [
  function (next) {
    browse.connectToFolders(client, next);
  },
  function (next) {
    browse.listFolder(
      client,
      function (entry) {
        name = entry.name;
      },
      next,
    );
  },
  function (next) {
    client.get(
      { name: name },
      function () {
        return sink;
      },
      next,
    );
  },
  function (next) {
    browse.makeFolder(client, "out", next);
  },
  function (next) {
    client.put({ name: name, length: 256 }, obex.streamOfBytes(all), next);
  },
  function (next) {
    client.put({ name: "é日.txt" }, obex.streamOfText("aé日"), next);
  },
  function (next) {
    client.disconnect(next);
  },
];

function next(error) {
  if (error || !steps.length) say("client", error ? error.message : "done", sum);
  else steps.shift()(next);
}

// The test says when its server is there.
global.go = next;
