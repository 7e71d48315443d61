// Takes the files that are pushed to UART0.
import { checkedServer, inbox, uart } from "tiny-obex/kaluma";

inbox(uart(0, 115200), {
  // Kaluma's UART now and then adds a byte. With this, tiny-obex peers send that packet again.
  parts: [checkedServer()],
  onReceived: (name, size) => console.log("got", name, size),
});
