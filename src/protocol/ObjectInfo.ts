import { Header } from "./codes";
import { copyWire, decodeType, encodeType, HeaderSet, WireValues } from "./HeaderSet";

/** What the headers say about an object. */
export interface ObjectInfo {
  /** Undefined without a Name header, "" for an empty one. */
  name?: string;
  type?: string;
  length?: number;
  headers: HeaderSet;
  /** In a resumed transfer: the body begins with this byte of the object. */
  resumeAt?: number;
}

/** @warm */
export function describe(headers: HeaderSet): ObjectInfo {
  const wire = headers.wire;
  return {
    name: wire[Header.Name] === null ? "" : (wire[Header.Name] as string),
    type: decodeType(wire[Header.Type]),
    length: wire[Header.Length] as number,
    headers,
  };
}

/** The reverse: all the headers of a request. Throws if one is of the wrong type. */
export function wireOf(request: Partial<ObjectInfo>): WireValues {
  const headers = new HeaderSet();
  const { wire } = headers;
  if (request.headers) copyWire(request.headers.wire, wire);
  if (request.name !== undefined) wire[Header.Name] = request.name || null;
  if (request.type !== undefined) wire[Header.Type] = encodeType(request.type);
  if (request.length !== undefined) headers.setHeader(Header.Length, request.length);
  return wire;
}
