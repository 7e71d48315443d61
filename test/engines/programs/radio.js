// Boot code for the Bangle.js 2 emulator, in place of Bluetooth and of the App Loader's own boot code.
/* global NRF, Bangle */

var radio = { connected: false, handlers: {} };

// Like Espruino, it never lets go of a handler.
NRF.setServices = function (services) {
  global["\xff"].BLE_SVC_D = services;
  for (var service in services)
    for (var uuid in services[service]) radio.handlers[uuid] = services[service][uuid].onWrite;
};
NRF.updateServices = function (services) {
  for (var service in services)
    for (var uuid in services[service])
      print("notify", uuid, btoa(E.toString(services[service][uuid].value)));
};
NRF.getSecurityStatus = function () {
  return { connected: radio.connected, connected_addr: "c0:de:00:00:00:01 random" };
};
NRF.disconnect = function () {
  radio.connected = false;
  NRF.emit("disconnect");
};
radio.connect = function () {
  radio.connected = true;
  NRF.emit("connect");
};
radio.has = function (service) {
  return !!(global["\xff"].BLE_SVC_D || {})[service];
};
radio.write = function (uuid, bytes) {
  radio.handlers[uuid].forEach(function (handler) {
    handler({ data: E.toArrayBuffer(bytes) });
  });
};

Bangle.loadWidgets = function () {
  if (!global.WIDGETS) global.WIDGETS = {};
};
