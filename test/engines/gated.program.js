// Counts the bytes that come through the library's UART with RTS, and writes flash meanwhile.
import { uart } from "tiny-obex/kaluma";

let turns = 0;
global.count = 0;
uart(0, 921600, { flow: 1, rts: 3 }).listen((chunk) => {
  global.count += chunk.length;
  global.delayMicroseconds(++turns % 44);
  if (turns % 100 === 0) require("fs").writeFile("/a", new Uint8Array(300));
});
