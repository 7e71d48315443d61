// Clears all of Espruino's timers whenever bytes come, and again once it has begun a push that nobody answers.
var obex = require("obex");
var client = require("obex-client");
var port = obex.uart(Serial1, 115200);

obex.inbox(port, function () {
  setTimeout(print, 100, "not cleared");
  var object = { name: "b.txt", body: client.streamOfText("b") };
  client.push(port, [object], (error) => print("push:", error.message), { timeout: 500 });
  clearTimeout();
});
Serial1.on("data", () => clearInterval());
