// Searches for devices, and asks those that have not told their names.

import { fromLooseUtf8 } from "../formats/phoneText";
import { hexByte } from "../io/bytes";
import { demand, Fault, ObexError, obexError } from "../io/error";
import { beforeNul, toByteString } from "../protocol/text";
import { BluetoothHost } from "./BluetoothHost";
import { BluetoothStack, Searcher } from "./BluetoothStack";
import { Command, HciEvent } from "./codes";
import { whenFree } from "./connectTo";
import { addressAt, addressBytes, Bytes, bytesAt, join, readLittle } from "./fields";

export interface Device {
  address: string;
  /** "" if it has not answered. */
  name: string;
  deviceClass: number;
  /** Whether its class is that of a phone. */
  phone: boolean;
}

type Found = (error: ObexError | undefined, devices?: Device[]) => void;

const GENERAL_INQUIRY = [0x33, 0x8b, 0x9e];
const UNIT_MILLISECONDS = 1280;
const MOST_MILLISECONDS = 60000;
const MOST_DEVICES = 32;
/** The seconds that a controller may be late, and in which a name must come. */
const GRACE = 15;
const RESULT_BYTES = 14;
const MAJOR_PHONE = 2;
const WITH_EXTENDED_RESULTS = 2;

const enum Field {
  ShortName = 8,
  WholeName,
}

function nameAt(event: Uint8Array, start: number, end: number): string {
  return start < end ? fromLooseUtf8(beforeNul(toByteString(event.subarray(start, end)))) : "";
}

class Search implements Searcher {
  private readonly devices: Device[] = [];
  /** Those whose whole name is not known, each with what is needed to page it. */
  private readonly nameless: { device: Device; paging: Bytes }[] = [];
  private asked?: Device;
  private secondsLeft = 0;

  constructor(
    private readonly stack: BluetoothStack,
    private readonly onFound: Found,
  ) {}

  inquire(units: number): void {
    const { controller } = this.stack;
    this.secondsLeft = (units * UNIT_MILLISECONDS) / 1000 + GRACE;
    // An older controller refuses this, and then has every name asked for.
    controller.order(Command.WriteInquiryMode, [WITH_EXTENDED_RESULTS]);
    controller.order(Command.Inquiry, join(GENERAL_INQUIRY, units, 0), (status) => {
      if (status) this.endWithStatus(status);
    });
  }

  takeEvent(event: Uint8Array, length: number): void {
    const code = event[1];
    if (code === HciEvent.InquiryComplete) {
      if (event[3]) this.endWithStatus(event[3]);
      else if (!this.asked) this.askNext();
    } else if (code === HciEvent.NameComplete) {
      if (!this.asked || addressAt(event, 4) !== this.asked.address) return;
      if (!event[3]) this.asked.name = nameAt(event, 10, length);
      this.askNext();
    } else if (code === HciEvent.ExtendedResult) this.takeResult(event, 4, length);
    else if (code === HciEvent.InquiryResult || code === HciEvent.ResultWithRssi) {
      for (let at = 4; at + RESULT_BYTES <= length; at += RESULT_BYTES)
        this.takeResult(event, at, at + RESULT_BYTES);
    }
  }

  takeSecond(): void {
    if (--this.secondsLeft >= 0) return;
    if (this.asked) this.askNext();
    else
      this.endSearch(obexError(Fault.Timeout, "The Bluetooth controller did not end its search"));
  }

  endSearch(error?: ObexError): void {
    if (this.stack.searcher !== this) return;
    this.stack.useSearcher(undefined);
    this.onFound(error, error ? undefined : this.devices);
  }

  private endWithStatus(status: number): void {
    this.endSearch(
      obexError(Fault.LinkLost, `The search failed (HCI status 0x${hexByte(status)})`),
    );
  }

  private takeResult(event: Uint8Array, at: number, end: number): void {
    const address = addressAt(event, at);
    const known = this.devices.some((other) => other.address === address);
    if (known || this.devices.length >= MOST_DEVICES || end < at + RESULT_BYTES) return;
    // The oldest form has one more reserved byte before the class.
    const classAt = at + (event[1] === HciEvent.InquiryResult ? 9 : 8);
    const device: Device = {
      address,
      name: "",
      deviceClass: readLittle(event, classAt) | (event[classAt + 2] << 16),
      phone: (event[classAt + 1] & 0x1f) === MAJOR_PHONE,
    };
    this.devices.push(device);
    for (
      let field = at + RESULT_BYTES;
      field + 1 < end && event[field];
      field += 1 + event[field]
    ) {
      const kind = event[field + 1];
      if (kind === Field.ShortName || kind === Field.WholeName)
        device.name = nameAt(event, field + 2, Math.min(field + 1 + event[field], end));
      if (kind === Field.WholeName) return;
    }
    // The page scan mode, a reserved byte, and the clock offset with its bit for "valid".
    const offset = bytesAt(event, classAt + 3, 2);
    this.nameless.push({ device, paging: [event[at + 6], 0, offset[0], offset[1] | 0x80] });
  }

  private askNext(): void {
    const next = this.nameless.shift();
    if (!next) return this.endSearch();
    const device = (this.asked = next.device);
    this.secondsLeft = GRACE;
    const parameters = join(addressBytes(device.address), next.paging);
    this.stack.controller.order(Command.RequestName, parameters, (status) => {
      if (status && this.asked === device) this.askNext();
    });
  }
}

/** Finds up to 32 discoverable devices. The search lasts about `milliseconds`, and names take longer. */
export function discover(host: BluetoothHost, done: Found, milliseconds = 10000): void {
  const { stack } = host;
  demand(
    typeof milliseconds === "number" && milliseconds > 0 && milliseconds <= MOST_MILLISECONDS,
    "A search lasts from 1 to 60000 milliseconds",
  );
  whenFree(
    host,
    () => !stack.searcher,
    (error) => {
      if (error) return done(error);
      const search = new Search(stack, (failure, found) =>
        host.after(0, () => done(failure, found)),
      );
      stack.useSearcher(search);
      search.inquire(Math.ceil(milliseconds / UNIT_MILLISECONDS));
    },
  );
}
