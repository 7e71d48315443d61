// A listening UART empties a coin cell in days. This one listens for a minute after each press or file.
var obex = require("obex");
var session, timer;

function sleep() {
  session.close();
  session = timer = undefined;
  Serial1.unsetup();
}

function wake() {
  if (!session) session = obex.inbox(obex.uart(Serial1, 115200), wake);
  if (timer) clearTimeout(timer);
  timer = setTimeout(sleep, 60000);
}

setWatch(wake, BTN1, { edge: "rising", repeat: true, debounce: 25 });
