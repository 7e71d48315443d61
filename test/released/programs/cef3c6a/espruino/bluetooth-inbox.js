// Takes files from a phone's Share menu, through a Bluetooth controller on Serial1.
// For other pins than the board's usual ones, or for CTS, give uart() { tx: …, rx: …, cts: … }.
var obex = require("obex");
var bluetooth = require("obex-classic").classic(obex.uart(Serial1, 115200), { name: "Logger" });

obex.inbox(bluetooth, function (name, size) {
  print("got", name, size);
});
bluetooth.discoverable(60000);
