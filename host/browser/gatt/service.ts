// The client of the GATT service in docs/gatt.md.

import {
  Command,
  CONTROL,
  FROM_BOARD,
  Gatt,
  Notice,
  SERVICE,
  TO_BOARD,
} from "../../../board/espruino/gatt/wire";
import { ObexTransport } from "../../../src/session/ObexTransport";
import { queuedTransport } from "../queuedTransport";
import { Inflow } from "./Inflow";
import { Channel, GattLink, orSilence } from "./link";

const MAX_PACKET = 4096;
const STARTS = 5;
const START_MILLISECONDS = 1000;
/** The first write may have the user type a passkey. */
const PAIRING_MILLISECONDS = 60_000;

interface Terms {
  /** Of the longest write or notification. */
  size: number;
  grant: number;
}

function termsIn(greeting: Uint8Array): Terms {
  if (greeting[1] !== Gatt.Version)
    throw new Error(
      `its OBEX service has version ${greeting[1]}, and this client knows ${Gatt.Version}: update tiny-obex`,
    );
  const terms = { size: greeting.length, grant: greeting[2] * 256 + greeting[3] };
  if (terms.size < Gatt.LeastValue || terms.grant < terms.size + Gatt.WriteToll)
    throw new Error("its OBEX service greets with terms that cannot be met");
  return terms;
}

/** A greeting may be dropped like any notification, so Start is repeated. */
async function start(
  link: GattLink,
  control: Channel,
  greeted: Promise<Uint8Array>,
  lost: Promise<never>,
): Promise<Terms | undefined> {
  for (let attempt = 0; attempt < STARTS; attempt++) {
    // With a response, so that a board that demands pairing can say so.
    const written = control.write(Uint8Array.of(Command.Start), true).then(
      () => true,
      (error: unknown) => {
        const why = error instanceof Error ? error.message : error;
        throw new Error(`its OBEX service refuses: if it has a passkey, pair with it (${why})`);
      },
    );
    if (!(await orSilence(link, PAIRING_MILLISECONDS, Promise.race([lost, written]))))
      return undefined;
    const greeting = await orSilence(link, START_MILLISECONDS, Promise.race([lost, greeted]));
    if (greeting) return termsIn(greeting);
  }
  return undefined;
}

/** Returns the transport, and what feeds it with notifications. */
function stream(
  link: GattLink,
  [toBoard, control]: Channel[],
  { size, grant }: Terms,
): [ObexTransport, (value: Uint8Array) => void] {
  let open = true;
  let credit = 2 * grant;
  let onCredit: (() => void) | undefined;
  let turn = Promise.resolve();

  /** A browser allows one write at a time, whatever the characteristic. */
  const write = (channel: Channel, bytes: Uint8Array<ArrayBuffer>): Promise<void> =>
    (turn = turn.then(() => (open ? channel.write(bytes) : undefined)).catch(() => end()));

  async function send(bytes: Uint8Array): Promise<void> {
    for (let at = 0; at < bytes.length && open; at += size) {
      const piece = bytes.slice(at, at + size);
      const cost = piece.length + Gatt.WriteToll;
      while (credit < cost && open) await new Promise<void>((resolve) => (onCredit = resolve));
      credit -= cost;
      await write(toBoard, piece);
    }
  }

  function release(): void {
    open = false;
    onCredit?.();
    link.release();
  }

  function onValue(value: Uint8Array): void {
    if (value[0] === Notice.Closed) return end();
    if (value[0] <= Notice.LastNumber && inflow.take(value)) receive(value.subarray(1));
    if (value[0] !== Notice.Grant) return;
    credit += grant * inflow.takeGrants(value[1]);
    onCredit?.();
  }

  const { transport, receive, end } = queuedTransport(send, release, MAX_PACKET, link);
  const inflow = new Inflow(size, link, (bytes) => void write(control, bytes));
  link.onLost(end);
  void write(control, Uint8Array.of(Command.Open, size));
  inflow.giveCredit();
  return [transport, onValue];
}

/** Gives undefined if the board lacks the service, or no program is serving it. */
export async function openService(link: GattLink): Promise<ObexTransport | undefined> {
  const channels = await link.channels(SERVICE, [FROM_BOARD, TO_BOARD, CONTROL]);
  if (!channels) return undefined;
  const [fromBoard, toBoard, control] = channels;
  let onValue: (value: Uint8Array) => void;
  // What comes before the greeting was meant for an earlier client.
  const greeted = new Promise<Uint8Array>((resolve) => {
    onValue = (value) => void (value[0] === Notice.Greeting && resolve(Uint8Array.from(value)));
  });
  await fromBoard.subscribe((value) => onValue(value));
  // noble never settles a write that a lost link has cut short.
  const lost = new Promise<never>((_, reject) =>
    link.onLost(() => reject(new Error("the link was lost"))),
  );
  const terms = await start(link, control, greeted, lost);
  if (!terms) return undefined;
  const [transport, feed] = stream(link, [toBoard, control], terms);
  onValue = feed;
  return transport;
}
