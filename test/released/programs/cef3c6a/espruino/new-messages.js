// Prints each text message that a phone receives, through a Bluetooth controller on Serial1.
// Pair from the phone's Bluetooth settings within three minutes of the start.
// docs/phone.md names the boards that have room for it.
var messages = require("obex-messages");
var bluetooth = require("obex-classic").classic(messages.uart(Serial1, 115200), {
  deviceClass: "hands-free",
});

function show(message) {
  var text = (message.senderName || message.sender) + ": " + message.text;
  var line = "";
  // Without control characters, by which a stranger's text could steer the terminal.
  for (var at = 0; at < text.length; at++)
    line += text.charCodeAt(at) < 32 ? " " : text.substr(at, 1);
  print(line);
}

messages.watchMessages(bluetooth, show, {
  onError: function (error) {
    print(error.message);
  },
});
bluetooth.discoverable(180000);
