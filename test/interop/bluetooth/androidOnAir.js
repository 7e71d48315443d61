// The model of Android's message server on one of btvirt's controllers. The library's host carries
// its bytes, and has no part in its OBEX.

import { BluetoothHost, bonds, connectTo, offer } from "tiny-obex";
import { Android } from "../../phone/Android.js";
import { plugIntoAir } from "./linux.js";

const after = (milliseconds, action) => setTimeout(action, milliseconds);

function pipeOn(transport) {
  let unsent = Buffer.alloc(0);
  let busy = false;
  function send() {
    const piece = unsent.subarray(0, transport.maxTransmitPacketSize);
    unsent = unsent.subarray(piece.length);
    if (!(busy = piece.length > 0)) return;
    transport.write(piece, piece.length);
    transport.whenWritable(send);
  }
  const pipe = {
    write(data) {
      unsent = Buffer.concat([unsent, data]);
      if (!busy) send();
    },
    close: () => transport.close(),
  };
  transport.listen(
    (chunk) => pipe.onData(chunk),
    () => pipe.onClose?.(),
  );
  return pipe;
}

export function androidOnAir(air, name) {
  const android = new Android(after);
  const onError = (error) => android.violations.push(error.message);
  let send;
  const uart = {
    after,
    listen: (onData) => (send = plugIntoAir(air, onData)),
    write: (bytes, length) => send(Buffer.from(bytes.subarray(0, length))),
  };
  const host = new BluetoothHost(uart, { name, onError });
  const attributes = { 0x0315: [0x08, 0], 0x0316: [0x08, 0x02] };
  android.serveMessages(
    pipeOn(
      offer(host, { service: 0x1132, name: "SMS", profile: 0x1134, version: 0x0101, attributes }),
    ),
  );
  android.dialBack = (done) =>
    connectTo(
      host,
      bonds(host)[0],
      (error, line) => (error ? onError(error) : done(pipeOn(line))),
      {
        service: 0x1133,
      },
    );
  host.discoverable(Infinity);
  return { android, stop: () => host.close() };
}
