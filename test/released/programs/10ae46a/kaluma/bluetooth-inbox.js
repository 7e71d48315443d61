// Takes files from a phone's Share menu, through a Bluetooth controller on UART0.
import { classic, inbox, uart } from "tiny-obex/kaluma";

const bluetooth = classic(uart(0, 921600, { cts: 2, rts: 3, flow: 3 }), { name: "Weather mast" });

inbox(bluetooth, (name, size) => console.log("got", name, size));
bluetooth.discoverable(60000);
