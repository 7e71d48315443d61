// Prints the contacts that are pushed to Serial1, and stores nothing.
var obex = require("obex");
var VCardReader = require("obex-vcard").VCardReader;

obex.receive(obex.uart(Serial1, 115200), function () {
  return new VCardReader(function (card) {
    print(card.name, card.phones.length ? card.phones[0].value : "has no phone");
  });
});
