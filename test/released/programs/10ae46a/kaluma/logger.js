// Logs the uptime every ten seconds, a file for each minute, for others to pull.
import { files, uart } from "tiny-obex/kaluma";

const fs = require("fs");
let lines = [];
let minute = 0;

setInterval(() => {
  lines.push(`${millis()}\n`);
  if (lines.length < 6) return;
  // Twenty files in rotation, so that the volume never fills.
  fs.writeFile(`/log${minute++ % 20}.csv`, new TextEncoder().encode(lines.join("")));
  lines = [];
}, 10000);

files(uart(0, 115200), { readOnly: true });
