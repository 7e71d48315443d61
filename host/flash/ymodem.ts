import { Terminal } from "./Terminal";

const SHORT = { lead: "\x01", size: 128 };
const LONG = { lead: "\x02", size: 1024 };
const END_OF_FILE = "\x04";
const ACK = "\x06";
const CANCEL = "\x18";

function crc16(data: string): number {
  let crc = 0;
  for (let at = 0; at < data.length; at++) {
    crc ^= data.charCodeAt(at) << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc;
}

function block(kind: typeof SHORT, number: number, content: string): string {
  const data = content.padEnd(kind.size, "\0");
  const crc = crc16(data);
  return (
    kind.lead +
    String.fromCharCode(number & 0xff, ~number & 0xff) +
    data +
    String.fromCharCode(crc >> 8, crc & 0xff)
  );
}

async function deliver(terminal: Terminal, bytes: string, patience = 4000): Promise<void> {
  for (let attempt = 0; attempt < 3; attempt++) {
    terminal.send(bytes);
    // eslint-disable-next-line no-control-regex
    const [answer] = await terminal.expect(/[\x06\x15\x18]/, patience);
    if (answer === ACK) return;
    if (answer === CANCEL) break;
  }
  throw new Error("the board refused a block of the upload");
}

/** Sends one file to a receiver that is waiting for it. */
export async function sendFile(
  terminal: Terminal,
  name: string,
  content: string,
  onProgress: (bytes: number) => void,
): Promise<void> {
  // Kaluma reads the size up to a space, and erases the whole program area before it answers.
  await deliver(terminal, block(SHORT, 0, `${name}\0${content.length} `), 10_000);
  for (let at = 0; at < content.length; at += LONG.size) {
    await deliver(terminal, block(LONG, at / LONG.size + 1, content.slice(at, at + LONG.size)));
    onProgress(Math.min(at + LONG.size, content.length));
  }
  await deliver(terminal, END_OF_FILE);
  await deliver(terminal, block(SHORT, 0, ""));
}
