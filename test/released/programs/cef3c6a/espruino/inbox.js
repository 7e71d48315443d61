// Takes the files that are pushed to Serial1.
var obex = require("obex");

obex.inbox(obex.uart(Serial1, 115200), function (name, size) {
  print("got", name, size);
});
