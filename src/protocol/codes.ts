// The numbers of OBEX. These enums are inlined, so they cost a board nothing.

export const enum Op {
  Put = 0x02,
  Get = 0x03,
  Action = 0x06,
  Final = 0x80,
  Connect = 0x80,
  Disconnect = 0x81,
  PutFinal = 0x82,
  GetFinal = 0x83,
  SetPath = 0x85,
  ActionFinal = 0x86,
  Abort = 0xff,
}

export const enum Code {
  Continue = 0x90,
  Success = 0xa0,
  Created = 0xa1,
  BadRequest = 0xc0,
  Unauthorized = 0xc1,
  Forbidden = 0xc3,
  NotFound = 0xc4,
  NotAcceptable = 0xc6,
  RequestTimeout = 0xc8,
  Conflict = 0xc9,
  LengthRequired = 0xcb,
  PreconditionFailed = 0xcc,
  TooLarge = 0xcd,
  NameTooLong = 0xce,
  UnsupportedType = 0xcf,
  InternalError = 0xd0,
  NotImplemented = 0xd1,
  Unavailable = 0xd3,
  StoreFull = 0xe0,
}

export const enum Header {
  Name = 0x01,
  Description = 0x05,
  DestName = 0x15,
  Type = 0x42,
  TimeIso = 0x44,
  Target = 0x46,
  Http = 0x47,
  Body = 0x48,
  EndOfBody = 0x49,
  Who = 0x4a,
  AppParameters = 0x4c,
  AuthChallenge = 0x4d,
  AuthResponse = 0x4e,
  ObjectClass = 0x4f,
  ActionId = 0x94,
  Srm = 0x97,
  SrmParameter = 0x98,
  Count = 0xc0,
  Length = 0xc3,
  Time = 0xc4,
  ConnectionId = 0xcb,
  /** Our own, in the user-defined range. */
  Window = 0xf9,
}

/** The lowest header id of each encoding. Ids below `Bytes` hold UTF-16 text. */
export const enum Encoding {
  Bytes = 0x40,
  Uint8 = 0x80,
  Uint32 = 0xc0,
}

export const enum Size {
  /** A code or an id, then a 16-bit length: how packets and variable headers begin. */
  Prefix = 3,
  SetPathPrefix = 5,
  ConnectPrefix = 7,
  MinPacket = 255,
  DefaultPacket = 1024,
  MaxPacket = 0xfffe,
}

export const enum Protocol {
  Version = 0x10,
}

export const enum PathFlag {
  Up = 1,
  DoNotCreate = 2,
}

export const enum Action {
  Copy = 0,
  Move = 1,
}

/** Where the headers of a request begin. @warm */
export function headerOffset(opcode: number): number {
  if (opcode === Op.Connect) return Size.ConnectPrefix;
  return opcode === Op.SetPath ? Size.SetPathPrefix : Size.Prefix;
}

/** Put, Get and Action may take several packets. The others have their final bit. @warm */
export function isKnown(opcode: number): boolean {
  const operation = opcode & ~Op.Final;
  if (operation === Op.Put || operation === Op.Get || operation === Op.Action) return true;
  return (
    opcode === Op.Connect ||
    opcode === Op.Disconnect ||
    opcode === Op.SetPath ||
    opcode === Op.Abort
  );
}
