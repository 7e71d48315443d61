// Pushes a reading to whatever serves on Serial1, such as "tiny-obex serve".
var client = require("obex-client");
var reading = { name: "reading.txt", body: client.streamOfText(E.getTemperature() + "\n") };

client.push(client.uart(Serial1, 115200), [reading], function (error) {
  print(error ? error.message : "pushed");
});
