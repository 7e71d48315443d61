import { Header } from "./codes";
import { decodeType, HeaderSet } from "./HeaderSet";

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
