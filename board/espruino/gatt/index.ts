import { demand } from "../../../src/io/error";
import { Chunk } from "../../../src/io/InputStreamBuffer";
import { ObexTransport } from "../../../src/session/ObexTransport";
import { sharedPort } from "../../../src/session/port";
import { isNordic } from "../chip";
import { after } from "../timer";
import { Outbox } from "./Outbox";
import { addService, makeNotifier, removeService } from "./table";
import { Command, Gatt, Notice } from "./wire";

/** A client that asks on while more than this waits for it is not reading. */
const MAX_PACKET = 4096;
const GREETING_FIELDS = 4;
/** The session hears of a write by an event of its own, which takes 350 bytes less of the C stack. */
const EVENT = "obex";
/** Where Espruino looks for that event's listeners. */
const LISTENERS = "#onobex";

/** OBEX on a GATT service of its own, beside the console and the program's other services. */
export function gatt(): ObexTransport {
  demand(isNordic(), "Needs an nRF52");
  const notifier = makeNotifier();
  const toText = E.toString.bind(E);
  const passOn = NRF.emit.bind(NRF, EVENT);
  let service: EspruinoService | undefined;
  let onData: (chunk: Chunk) => void;
  let onClose: (() => void) | undefined;
  /** There is one from a client's Open until its stream ends. */
  let outbox: Outbox | undefined;
  /** What the writes have cost since the last grant. */
  let spent = 0;

  function openStream(size: number): void {
    outbox = new Outbox(notifier, size - 1, hangUp);
    spent = 0;
    NRF[LISTENERS] = [onData];
  }

  function endStream(): void {
    if (!outbox) return;
    outbox.clear();
    outbox = undefined;
    // Events that are still queued hold this very list, and now find nobody in it.
    NRF[LISTENERS]!.pop();
    delete NRF[LISTENERS];
    if (onClose) onClose();
  }

  function hangUp(): void {
    notifier.send([Notice.Closed]);
    endStream();
  }

  // Neither end can ask for the MTU. The radio cuts the greeting to it, or else refuses it.
  function greet(size: number): boolean {
    const filler = new Uint8Array(size - GREETING_FIELDS);
    return notifier.send([Notice.Greeting, Gatt.Version, 0, Gatt.Grant, filler]);
  }

  function obey(command: number, size: number): void {
    endStream();
    if (command === Command.Start) [Gatt.MostValue, Gatt.PuckValue, Gatt.LeastValue].some(greet);
    else if (command === Command.Open && size >= Gatt.LeastValue && size <= Gatt.MostValue)
      openStream(size);
    else hangUp();
  }

  /** @hot */
  function onControl({ data }: EspruinoWrite): void {
    const command = data[0];
    if (outbox && (command === Command.Credit || command === Command.Again))
      outbox.credit(data, command === Command.Again);
    else obey(command, data[1]);
  }

  /** @hot */
  function onWrite({ data }: EspruinoWrite): void {
    if (!outbox) return hangUp();
    const chunk = toText(data);
    // The write has left the queue, so the next ones may come while this one is stored.
    if ((spent += chunk.length + Gatt.WriteToll) >= Gatt.Grant) {
      spent -= Gatt.Grant;
      outbox.grant();
    }
    passOn(chunk);
  }

  function offer(): void {
    if (onClose) service = addService(onWrite, onControl);
  }

  function onDisconnect(): void {
    endStream();
    // The program may have set its services anew.
    offer();
  }

  function attach(hear: typeof onData, close: () => void): void {
    if (!onClose) {
      NRF.on("disconnect", onDisconnect);
      // By then the program has set its own services, whichever came first in its text.
      after(0, offer);
    }
    onData = hear;
    onClose = close;
    if (outbox) NRF[LISTENERS]![0] = hear;
  }

  function shut(): void {
    if (outbox) hangUp();
    onClose = undefined;
    NRF.removeListener("disconnect", onDisconnect);
    if (service) removeService(service);
    service = undefined;
  }

  function write(bytes: Uint8Array, length: number): void {
    if (!outbox) return;
    if (outbox.waiting.length > MAX_PACKET) after(0, hangUp);
    else outbox.add(toText(bytes.subarray(0, length)));
  }

  function whenWritable(callback: () => void): void {
    if (outbox && outbox.waiting) outbox.onRoom = callback;
    else after(0, callback);
  }

  const { listen, giveBack, close } = sharedPort(attach, shut);
  return { after, listen, giveBack, close, write, whenWritable, maxTransmitPacketSize: MAX_PACKET };
}
