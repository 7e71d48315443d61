// An inbox on Serial1 that is now and then a client: every minute it sends its log to
// "tiny-obex serve" and fetches its settings. After each, the port goes back to the inbox.
var obex = require("obex");
var copy = require("obex-copy");
var port = obex.uart(Serial1, 115200);

obex.inbox(port, function (name, size) {
  print("got", name, size);
});

setInterval(function () {
  require("Storage").write("log.txt", Math.round(getTime()) + "\n");
  copy.pushFile(port, "log.txt", function (error) {
    print(error ? error.message : "pushed");
    copy.pullFile(port, "config/settings.txt", function (failure) {
      print(failure ? failure.message : "pulled");
    });
  });
}, 60000);
