// Takes the files that are pushed to UART0.
import { inbox, uart } from "tiny-obex/kaluma";

inbox(uart(0, 115200), (name, size) => console.log("got", name, size));
