import net from "node:net";
import { Duplex } from "node:stream";
import { demand, Fault, obexError } from "../../src/io/error";
import { ObexTransport } from "../../src/session/ObexTransport";
import { sharedPort } from "../../src/session/port";
import { gattTransport } from "../browser/gatt/index";
import { OpenOver } from "../browser/gatt/link";
import { openNordicUart } from "../browser/gatt/nordicUart";
import { cannotOpen } from "../client/Connection";
import { closeSerial, isOpenSerial, openSerial } from "./openSerial";

export interface StreamOptions {
  /** True if the peer is held back while this side does not read, as on a socket. */
  flowControlled?: boolean;
  maxPacket?: number;
}

const CONNECT_TIMEOUT = 8000;

function after(milliseconds: number, callback: () => void): void {
  if (!milliseconds) setImmediate(callback);
  // A long timer only tidies up, and must not keep the process alive.
  else if (milliseconds > 10_000) setTimeout(callback, milliseconds).unref();
  else setTimeout(callback, milliseconds);
}

/** OBEX on a socket, a serial port or any other duplex stream. */
export function streamTransport(
  stream: Duplex,
  { flowControlled, maxPacket }: StreamOptions = {},
): ObexTransport {
  // "close" or "end" follows, and says all that a session needs to know.
  stream.on("error", () => stream.destroy());
  let detach = (): unknown => undefined;
  const attach: ObexTransport["listen"] = (onData, onClose) => {
    detach();
    stream.on("data", onData).once("close", onClose);
    detach = () => stream.off("data", onData).off("close", onClose);
  };
  return {
    ...sharedPort(attach, () => closeStream(stream)),
    flowControlled,
    maxReceivePacketSize: maxPacket,
    maxTransmitPacketSize: maxPacket,
    after,
    write(bytes, length) {
      // A failed write closes the stream, which the session then hears of.
      if (stream.writable) stream.write(Buffer.from(bytes.subarray(0, length)));
    },
    whenWritable(callback) {
      if (stream.writableNeedDrain) stream.once("drain", () => setImmediate(callback));
      else setImmediate(callback);
    },
  };
}

function closeStream(stream: Duplex): void {
  if (isOpenSerial(stream)) closeSerial(stream);
  else stream.destroy();
}

export function parseAddress(text: string): { host: string; port: number } {
  const [, host, port] = /^(?:\[?(.*?)\]?:)?(\d+)$/.exec(text) ?? [];
  if (!port || +port > 65535) throw obexError(Fault.Usage, `"${text}" is not HOST:PORT`);
  return { host: host || "127.0.0.1", port: +port };
}

export function formatAddress(server: net.Server): string {
  const { address, port } = server.address() as net.AddressInfo;
  return `${address.includes(":") ? `[${address}]` : address}:${port}`;
}

export function listen(server: net.Server, address: string): Promise<void> {
  return new Promise((resolve, reject) => {
    server.once("error", ({ code, message }: NodeJS.ErrnoException) => {
      const why = code === "EADDRINUSE" ? "it is busy, as another program listens there" : message;
      reject(new Error(`Cannot listen on ${address}: ${why}`));
    });
    server.listen(parseAddress(address), resolve);
  });
}

function connect(options: net.NetConnectOpts): Promise<Duplex> {
  return new Promise((resolve, reject) => {
    const socket = net.connect(options);
    const timer = setTimeout(() => socket.destroy(new Error("no answer")), CONNECT_TIMEOUT);
    socket.once("error", reject).once("close", () => clearTimeout(timer));
    socket.once("connect", () => {
      clearTimeout(timer);
      resolve(socket.setNoDelay());
    });
  });
}

export const isBle = (port: string): boolean => port.startsWith("ble:");
export const isSocket = (port: string): boolean => /^(tcp:\/\/|unix:)/.test(port);
export const isSerial = (port: string): boolean => !isSocket(port) && !isBle(port);

/** Throws if this cannot be a port. Returns its address if it is a TCP one. */
export function parsePort(port: string): { host: string; port: number } | undefined {
  const address = port.startsWith("tcp://") ? parseAddress(port.slice(6)) : undefined;
  const wrong = address
    ? !address.port
    : /^$|^(unix|ble):$|^\w+:\/\/|^(?!ble:)[\w.-]+:\d+$/.test(port);
  demand(!wrong, `"${port}" is not a serial device, tcp://HOST:PORT or ble:NAME`);
  return address;
}

/** Opens a serial device, tcp://HOST:PORT or unix:PATH. */
export async function openStream(port: string, baud = 115200, rtscts = false): Promise<Duplex> {
  const address = parsePort(port);
  demand(!isBle(port), "Only a client and flash can use Bluetooth LE");
  try {
    return await (isSocket(port)
      ? connect(address || { path: port.slice(5) })
      : openSerial(port, baud, rtscts));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const isVacant = code === "ECONNREFUSED" || code === "ENOENT";
    throw cannotOpen(port, isVacant ? "nothing is listening there" : message);
  }
}

async function openRadio(port: string, open: OpenOver): Promise<ObexTransport> {
  parsePort(port);
  const { openBle } = await import("../ble/transport");
  try {
    return { ...(await openBle(port.slice(4), open)), after };
  } catch (error) {
    throw cannotOpen(port, (error as Error).message);
  }
}

/** Opens what `openStream` does, or ble:NAME. */
export async function openTransport(port: string, baud?: number): Promise<ObexTransport> {
  if (isBle(port)) return openRadio(port, gattTransport);
  // On a serial line, a damaged packet should be quick to send again.
  return streamTransport(
    await openStream(port, baud),
    isSocket(port) ? { flowControlled: true } : { maxPacket: 4096 },
  );
}

/** The same, for a board's console. Over Bluetooth LE that may lie beside OBEX. */
export function openConsolePort(port: string, baud?: number): Promise<ObexTransport> {
  return isBle(port) ? openRadio(port, openNordicUart) : openTransport(port, baud);
}
