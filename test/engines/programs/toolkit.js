// Runs on a board, after a line that defines `obex` as the library and `say` as print.
/* global obex, say */

function hex(bytes) {
  var text = "";
  for (var at = 0; at < bytes.length; at++) text += (256 + bytes[at]).toString(16).substr(1);
  return text;
}

function counting(length) {
  var bytes = new Uint8Array(length);
  for (var at = 0; at < length; at++) bytes[at] = at + 200;
  return bytes;
}

function fileOf(bytes, onClose) {
  return {
    close: onClose,
    readAt: function (position, buffer, offset, length) {
      buffer.set(bytes.subarray(position, position + length), offset);
      return length;
    },
  };
}

function fails(action) {
  try {
    action();
  } catch (error) {
    return error.code;
  }
}

var helper = obex.ObexHelper;
say(
  "md5",
  hex(helper.computeMd5Hash(counting(0))),
  hex(helper.computeMd5Hash(counting(56))),
  hex(helper.computeMd5Hash(counting(256))),
);
say("challenge", hex(helper.computeAuthenticationChallenge(counting(16), "demo", false, true)));

var headers = new obex.HeaderSet();
var body = helper.updateHeaderSet(
  headers,
  new Uint8Array([
    1, 0, 13, 0, 0xe9, 0x65, 0xe5, 0xd8, 0x3d, 0xde, 0, 0, 0, 0x48, 0, 4, 1, 0xc3, 255, 255, 255,
    254, 0x49, 0, 4, 2,
  ]),
);
headers
  .setHeader(0x44, new Date(1704416523000))
  .setHeader(0x42, "a/b")
  .setHeader(0x70, counting(2));
say(
  "headers",
  hex(helper.createHeader(headers, false)),
  hex(body),
  headers.getHeader(0xc3),
  headers.getHeader(0x44).getTime(),
);

var ring = new obex.InputStreamBuffer(null, 3);
ring.append(counting(3));
ring.advanceTo(2);
say(
  "ring",
  ring.append(counting(3)),
  ring.append(counting(1)),
  ring.toDebugString(),
  ring.get(5),
  fails(function () {
    ring.get(1);
  }),
);

var closes = 0;
var file = new obex.AutoCloseInputStream(
  fileOf(counting(100), function () {
    closes++;
  }),
  10,
  80,
);
file.mark(0);
var grown = new obex.InputStreamBuffer(file, 4, false, 16);
say("grown", grown.get(1), grown.get(12), grown.toString());
file.reset();
say("file", file.read(), file.skip(500), file.read());
file.close();
file.close();

var drained = 0;
var stream = new obex.PrivateInputStream(
  {
    continueOperation: function () {
      drained++;
    },
  },
  8,
);
var buffer = new Uint8Array(6);
stream.writeBytes(counting(3), 1);
stream.read();
stream.writeBytes(counting(2), 0);
say("stream", stream.read(buffer, 1, 5), hex(buffer), stream.read(), drained, closes);
