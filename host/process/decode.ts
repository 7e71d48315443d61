import { Encoding, Header, Op, Size } from "../../src/protocol/codes";
import { decodeType, HeaderSet, WireValues } from "../../src/protocol/HeaderSet";
import { headerEnd, PacketReader } from "../../src/protocol/PacketReader";
import { ResponseCodes } from "../../src/protocol/ResponseCodes";
import { Checked } from "../../src/parts/checked/seal";

const OPCODES: Record<number, string> = {
  [Op.Connect]: "CONNECT",
  [Op.Disconnect]: "DISCONNECT",
  [Op.Put]: "PUT",
  [Op.PutFinal]: "PUT final",
  [Op.Get]: "GET",
  [Op.GetFinal]: "GET final",
  [Op.SetPath]: "SETPATH",
  [Op.Action]: "ACTION",
  [Op.ActionFinal]: "ACTION final",
  [Op.Abort]: "ABORT",
};

const byValue = (constants: object): Record<number, string> =>
  Object.fromEntries(
    Object.entries(constants).map(([name, value]) => [value, name.replace(/^OBEX_(HTTP_)?/, "")]),
  );

const RESPONSES = byValue(ResponseCodes);
const HEADERS = byValue({
  ...HeaderSet,
  SEQUENCE: Checked.Sequence,
  CRC: Checked.Crc,
  OFFSET: Checked.Offset,
  EXTENT: Checked.Extent,
  FINGERPRINT: Checked.Fingerprint,
  LABEL: Checked.Label,
});

const hex = (bytes: Uint8Array): string =>
  Buffer.from(bytes.subarray(0, 24)).toString("hex") + (bytes.length > 24 ? "…" : "");
const code = (value: number): string => `0x${value.toString(16).padStart(2, "0")}`;

function describeHeader(bytes: Uint8Array, at: number, end: number): string {
  const id = bytes[at];
  const name = HEADERS[id]?.toLowerCase().replaceAll("_", "-") ?? code(id);
  if (id === Header.Body || id === Header.EndOfBody) return `${name}=${end - at - Size.Prefix}B`;
  const values: WireValues = {};
  new PacketReader(bytes).parseHeaders(at, end, values);
  if (id === Header.Type) return `${name}=${JSON.stringify(decodeType(values[id]))}`;
  if (id < Encoding.Bytes) return `${name}=${JSON.stringify(values[id] ?? "")}`;
  return `${name}=${id < Encoding.Uint8 ? hex(values[id] as Uint8Array) : values[id]}`;
}

/** One packet in words. @param opcode its own, or for a reply that of its request */
export function describePacket(bytes: Uint8Array, isRequest: boolean, opcode: number): string {
  const words = [
    (isRequest ? OPCODES : RESPONSES)[bytes[0]] ?? code(bytes[0]),
    `(${bytes.length} B)`,
  ];
  let at: number = Size.Prefix;
  if (opcode === Op.Connect && bytes.length >= Size.ConnectPrefix) {
    words.push(`max-packet=${(bytes[5] << 8) | bytes[6]}`);
    at = Size.ConnectPrefix;
  } else if (isRequest && opcode === Op.SetPath) {
    words.push(`flags=${bytes[3]}`);
    at = Size.SetPathPrefix;
  }
  try {
    for (let end; at < bytes.length; at = end)
      words.push(describeHeader(bytes, at, (end = headerEnd(bytes, at, bytes.length))));
  } catch (_malformed) {
    words.push(`malformed: ${hex(bytes.subarray(at))}`);
  }
  return words.join(" ");
}
