// Logs the temperature every ten seconds, a file for each minute, for others to pull.
var obex = require("obex");
var Storage = require("Storage");
var lines = [];
var minute = 0;

setInterval(function () {
  lines.push(Math.round(getTime()) + "," + E.getTemperature() + "\n");
  if (lines.length < 6) return;
  // Twenty files in rotation, so that Storage never fills.
  Storage.write("log" + (minute++ % 20) + ".csv", lines.join(""));
  lines = [];
}, 10000);

require("obex-files").files(obex.uart(Serial1, 115200), { readOnly: true });
