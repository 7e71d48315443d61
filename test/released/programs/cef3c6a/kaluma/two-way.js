// An inbox on UART0 that is now and then a client: every minute it sends its log to
// "tiny-obex serve" and fetches its settings. After each, the port goes back to the inbox.
import { checkedClient, checkedServer, inbox, pullFile, pushFile, uart } from "tiny-obex/kaluma";

const port = uart(0, 115200);

inbox(port, {
  parts: [checkedServer()],
  onReceived: (name, size) => console.log("got", name, size),
});

function report(done, next) {
  return (error) => {
    console.log(error ? error.message : done);
    if (next) next();
  };
}

setInterval(() => {
  const options = { parts: [checkedClient()] };
  const pull = () => pullFile(port, "config/settings.txt", report("pulled"), options);
  require("fs").writeFile("/log.txt", new TextEncoder().encode(`${millis()}\n`));
  pushFile(port, "log.txt", report("pushed", pull), options);
}, 60000);
