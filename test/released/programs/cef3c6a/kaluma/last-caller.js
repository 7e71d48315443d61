// Shows who called last, once a minute, through a Bluetooth controller on UART0.
// Pair from the phone's Bluetooth settings within three minutes of the start.
import { bonds, classic, connectToPhoneBook, uart } from "tiny-obex/kaluma";

const bluetooth = classic(uart(0, 921600, { cts: 2, rts: 3, flow: 3 }), {
  deviceClass: "hands-free",
});

let shown;

// The newest call comes first.
function show(call) {
  if (call.kind === "outgoing" || shown) return;
  shown = true;
  console.log(call.time, call.name || call.number || "withheld");
}

function finish(error) {
  if (error) console.log(error.message);
  setTimeout(ask, 60000);
}

function ask() {
  if (!bonds(bluetooth).length) return setTimeout(ask, 2000);
  connectToPhoneBook(bluetooth, (error, book) => {
    if (error) return finish(error);
    shown = false;
    book.calls("all", show, finish, { count: 50 });
    book.close();
  });
}

bluetooth.discoverable(180000);
ask();
