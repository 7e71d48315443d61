// The board as the caller: page, ask SDP, pair, open RFCOMM.

import { demand, Fault, ObexError, obexError } from "../io/error";
import { ObexTransport } from "../session/ObexTransport";
import { BluetoothHost } from "./BluetoothHost";
import { Psm, Room } from "./codes";
import { Port } from "./Rfcomm";
import { askForInbox } from "./sdpClient";

interface CallTransport extends ObexTransport {
  close(): void;
}
type Connected = (error: ObexError | undefined, transport?: CallTransport) => void;

const POLL_MILLISECONDS = 250;
/** For ten seconds the controller may still be starting, or another link ending. */
const POLLS = 40;

function isAddress(text: unknown): boolean {
  // Espruino's regular expressions cannot count.
  const shape = typeof text === "string" && text.replace(/[0-9a-fA-F]/g, "0");
  return shape === "00:00:00:00:00:00";
}

function call(host: BluetoothHost, address: string, done: Connected): void {
  const { stack } = host;
  const { baseband, l2cap, rfcomm } = stack;
  let answered = false;
  let over = false;
  let onData: ((chunk: Uint8Array) => void) | undefined;
  let onClose: (() => void) | undefined;

  function answer(error?: ObexError, transport?: CallTransport): void {
    if (!answered) host.after(0, () => done(error, transport));
    answered = true;
  }

  function hangUp(error: ObexError): void {
    if (!over) baseband.hangUp(error);
  }

  const transport: CallTransport = {
    maxTransmitPacketSize: Room.Outbox,
    after: (milliseconds, callback) => host.after(milliseconds, callback),
    listen(onChunk, onLost) {
      onData = onChunk;
      onClose = onLost;
      if (over) host.after(0, onLost);
    },
    write(bytes, length) {
      if (!over) stack.sendObex(bytes, length);
    },
    whenWritable(callback) {
      if (!over) stack.afterFlush(callback);
    },
    close: () => hangUp(obexError(Fault.Aborted, "Closed")),
  };
  const port: Port = {
    onReady: () => answer(undefined, transport),
    onBytes: (chunk) => onData && onData(chunk),
    onHungUp: hangUp,
  };

  function dial(inbox: number): void {
    const channel = l2cap.openChannel(Psm.Rfcomm);
    l2cap.assignTo(channel, rfcomm.dial(channel, inbox, port));
  }

  baseband.page(address, {
    onLinked() {
      const sdp = l2cap.openChannel(Psm.Sdp);
      const onFound = (inbox: number): void => {
        l2cap.closeChannel(sdp);
        baseband.secure(() => dial(inbox));
      };
      l2cap.assignTo(sdp, askForInbox(stack.aclStream, sdp, onFound, hangUp));
    },
    onUnlinked(error) {
      over = true;
      answer(error);
      if (onClose) onClose();
    },
  });
}

/**
 * Opens a transport to the Object Push inbox of the device at `address`, pairing if need be.
 * Close the transport afterwards: the board's own inbox takes no calls until then.
 */
export function connectTo(host: BluetoothHost, address: string, done: Connected): void {
  demand(isAddress(address), "Write a Bluetooth address like 00:1A:7D:DA:71:13");
  const { stack } = host;
  let polls = 0;
  function attempt(): void {
    if (stack.running && !stack.baseband.peer) call(host, address.toUpperCase(), done);
    else if (++polls <= POLLS) host.after(POLL_MILLISECONDS, attempt);
    else {
      const why = stack.running ? "is busy with another device" : "is not running";
      done(obexError(Fault.Timeout, "The Bluetooth controller " + why));
    }
  }
  attempt();
}
