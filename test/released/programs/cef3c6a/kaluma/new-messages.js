// Prints each text message that a phone receives, through a Bluetooth controller on UART0.
// Pair from the phone's Bluetooth settings within three minutes of the start.
import { classic, uart, watchMessages } from "tiny-obex/kaluma";

const bluetooth = classic(uart(0, 921600, { cts: 2, rts: 3, flow: 3 }), {
  deviceClass: "hands-free",
});

function show(message) {
  const line = `${message.senderName || message.sender}: ${message.text}`;
  // Without control characters, by which a stranger's text could steer the terminal.
  console.log(line.replace(/[^ -~\xa0-\uffff]/g, " "));
}

watchMessages(bluetooth, show, { onError: (error) => console.log(error.message) });
bluetooth.discoverable(180000);
