import { Fault, obexError } from "../io/error";
import { BluetoothHost } from "./BluetoothHost";
import { bonds } from "./bonds";
import { CallTransport, Connected } from "./Call";
import { CallOptions, checkAddress, errandOf, placeCall } from "./connectTo";

export interface Watch {
  /** Ends it for good. */
  stop(): void;
}

const enum Pause {
  Least = 2000,
  Most = 60000,
}

/**
 * Like `connectTo`, but the link stays up, and the board calls again whenever the call fails or
 * ends: after 2 s, and then ever more slowly, down to once a minute. `onConnected` hears of each try.
 * @param address undefined for the device that has paired last, once there is one
 */
export function stayConnected(
  host: BluetoothHost,
  address: string | undefined,
  onConnected: Connected,
  options: CallOptions = {},
): Watch {
  let pause: number = Pause.Least;
  let stopped = false;
  let current: CallTransport | undefined;
  if (address !== undefined) checkAddress(address);

  const errand = errandOf(options, (error, transport) => {
    current = transport;
    if (stopped) return transport && transport.close();
    if (error) again();
    else {
      // Only a call that lasts is a success: a phone that refuses hangs up within half a minute.
      host.after(Pause.Most, () => {
        if (current === transport) pause = Pause.Least;
      });
    }
    onConnected(error, transport);
  });
  errand.staying = true;
  errand.onOver = again;

  function again(): void {
    current = undefined;
    if (!stopped) host.after(pause, attempt);
    pause = Math.min(2 * pause, Pause.Most);
  }

  function attempt(): void {
    if (stopped || host.stack.switchedOff) return;
    let peer: string | undefined;
    try {
      peer = address || bonds(host)[0];
    } catch (error) {
      return errand.onAnswer(obexError(Fault.Usage, (error as Error).message));
    }
    if (peer) placeCall(host, peer, errand);
    else host.after(Pause.Least, attempt);
  }

  host.after(0, attempt);
  return {
    stop() {
      stopped = true;
      if (current) current.close();
    },
  };
}
