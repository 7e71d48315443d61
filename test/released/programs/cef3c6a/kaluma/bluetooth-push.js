// Pushes a reading to a phone, through a Bluetooth controller on UART0.
import { classic, connectTo, push, streamOfText, uart } from "tiny-obex/kaluma";

const bluetooth = classic(uart(0, 921600, { cts: 2, rts: 3, flow: 3 }));

connectTo(bluetooth, "00:1A:7D:DA:71:13", (error, phone) => {
  if (error) return console.log(error.message);
  push(phone, [{ name: "reading.txt", body: streamOfText(`${millis()}\n`) }], (failure) => {
    phone.close();
    console.log(failure ? failure.message : "pushed");
  });
});
