// Opens one of a phone's services for a command, on a port or through a controller.

import { CallOptions, connectTo } from "../../src/bluetooth/connectTo";
import { demand } from "../../src/io/error";
import { Answer, PhoneOptions } from "../../src/profiles/PhoneSession";
import { ObexTransport } from "../../src/session/ObexTransport";
import { Tap, TapOptions } from "../process/Tap";
import { warn } from "../process/terminal";
import { VettedTransport } from "../client/Connection";
import { openTransport } from "../node/transports";
import { promised } from "./promised";
import { findPhone, RadioFlags, withRadio } from "./radio";

export interface PhoneFlags extends RadioFlags, TapOptions {
  port?: string;
  timeout?: number;
  json?: boolean;
}

interface Session {
  close(done: () => void): void;
}

export interface Service<T extends Session> {
  call: CallOptions;
  open(transport: ObexTransport, done: Answer<T>, options: PhoneOptions): void;
}

const HINT_MILLISECONDS = 3000;

export function sessionOptions({ timeout }: PhoneFlags): PhoneOptions {
  const milliseconds = timeout && timeout * 1000;
  return { timeout: milliseconds, consentTimeout: milliseconds, closeTransport: true };
}

export async function visit<T extends Session>(
  flags: PhoneFlags,
  service: Service<T>,
  work: (session: T) => Promise<void>,
): Promise<void> {
  demand(flags.port ?? flags.hci, "Give --port, or --hci for a Bluetooth controller");
  const tap = new Tap(flags);

  async function workOn(transport: ObexTransport): Promise<void> {
    const hint = setTimeout(() => warn("Waiting: allow access on the phone"), HINT_MILLISECONDS);
    const session = await promised<T>((done) =>
      service.open(tap.around(transport, "client"), done, sessionOptions(flags)),
    ).finally(() => clearTimeout(hint));
    try {
      await work(session);
    } finally {
      await promised((done) => session.close(done));
    }
  }

  if (flags.port) {
    const transport: VettedTransport = await openTransport(flags.port, flags.baud);
    await transport.vet?.();
    return workOn(transport);
  }
  return withRadio(flags, async (host) => {
    const address = await findPhone(host, flags);
    await workOn(
      await promised<ObexTransport>((done) => connectTo(host, address, done, service.call)),
    );
  });
}
