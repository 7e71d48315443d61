// Pushes a reading to whatever serves on UART0, such as "tiny-obex serve".
import { checkedClient, push, streamOfText, uart } from "tiny-obex/kaluma";

const reading = { name: "reading.txt", body: streamOfText(`${millis()}\n`) };
const report = (error) => console.log(error ? error.message : "pushed");

push(uart(0, 115200), [reading], report, { parts: [checkedClient()] });
