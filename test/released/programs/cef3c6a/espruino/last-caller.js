// Shows who called last, once a minute, through a Bluetooth controller on Serial1.
// Pair from the phone's Bluetooth settings within three minutes of the start.
// docs/phone.md names the boards that have room for it.
var classic = require("obex-classic");
var contacts = require("obex-contacts");
var bluetooth = classic.classic(contacts.uart(Serial1, 115200), { deviceClass: "hands-free" });
var shown;

// The newest call comes first.
function show(call) {
  if (call.kind === "outgoing" || shown) return;
  shown = true;
  print(call.time, call.name || call.number || "withheld");
}

function ask() {
  function finish(error) {
    if (error) print(error.message);
    setTimeout(ask, 60000);
  }
  if (!classic.bonds(bluetooth).length) return setTimeout(ask, 2000);
  contacts.connectToPhoneBook(bluetooth, function (error, book) {
    if (error) return finish(error);
    shown = false;
    book.calls("all", show, finish, { count: 50 });
    book.close();
  });
}

bluetooth.discoverable(180000);
ask();
