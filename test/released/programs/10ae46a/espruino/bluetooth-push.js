// Pushes a reading to a phone, through a Bluetooth controller on Serial1.
// Add the board's pins to uart(): { tx: …, rx: …, cts: … }.
var client = require("obex-client");
var classic = require("obex-classic");
var bluetooth = classic.classic(client.uart(Serial1, 115200));

classic.connectTo(bluetooth, "00:1A:7D:DA:71:13", function (error, phone) {
  if (error) return print(error.message);
  var reading = { name: "reading.txt", body: client.streamOfText(E.getTemperature() + "\n") };
  client.push(phone, [reading], function (failure) {
    phone.close();
    print(failure ? failure.message : "pushed");
  });
});
