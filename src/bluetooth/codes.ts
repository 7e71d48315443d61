export const enum H4 {
  Command = 1,
  Acl = 2,
  Event = 4,
}

export const enum Command {
  Inquiry = 0x0401,
  CreateConnection = 0x0405,
  Disconnect = 0x0406,
  AcceptConnection = 0x0409,
  RejectConnection = 0x040a,
  LinkKeyReply = 0x040b,
  LinkKeyRefusal = 0x040c,
  PinReply = 0x040d,
  PinRefusal = 0x040e,
  Authenticate = 0x0411,
  SetEncryption = 0x0413,
  RequestName = 0x0419,
  CapabilityReply = 0x042b,
  ConfirmationReply = 0x042c,
  ConfirmationRefusal = 0x042d,
  CapabilityRefusal = 0x0434,
  WriteDefaultLinkPolicy = 0x080f,
  SetEventMask = 0x0c01,
  Reset = 0x0c03,
  WriteName = 0x0c13,
  WriteScanEnable = 0x0c1a,
  ReadClass = 0x0c23,
  WriteClass = 0x0c24,
  HostBufferSize = 0x0c33,
  WriteInquiryMode = 0x0c45,
  WriteInquiryResponse = 0x0c52,
  WriteSimplePairing = 0x0c56,
  ReadBufferSize = 0x1005,
}

export const enum HciEvent {
  InquiryComplete = 0x01,
  InquiryResult = 0x02,
  ConnectionComplete = 0x03,
  ConnectionRequest = 0x04,
  DisconnectionComplete = 0x05,
  AuthenticationComplete = 0x06,
  NameComplete = 0x07,
  EncryptionChange = 0x08,
  CommandComplete = 0x0e,
  CommandStatus = 0x0f,
  HardwareError = 0x10,
  CompletedPackets = 0x13,
  PinRequest = 0x16,
  LinkKeyRequest = 0x17,
  LinkKeyNotification = 0x18,
  BufferOverflow = 0x1a,
  ResultWithRssi = 0x22,
  ExtendedResult = 0x2f,
  CapabilityRequest = 0x31,
  CapabilityResponse = 0x32,
  ConfirmationRequest = 0x33,
  PairingComplete = 0x36,
}

export const enum Status {
  KeyMissing = 0x06,
  LimitedResources = 0x0d,
  UserEnded = 0x13,
  PairingNotAllowed = 0x18,
  SameCollision = 0x23,
  OtherCollision = 0x2a,
}

export const enum Room {
  /** The receive ring, and so the largest H4 packet. */
  Ring = 1024,
  /** The type byte, the handle and the length. */
  AclHeader = 5,
  L2capHeader = 4,
  /** L2CAP's default, which needs no negotiation. */
  Mtu = 672,
  LeastMtu = 48,
  /** An RFCOMM frame's address, control, two length bytes, credits and checksum. */
  RfcommOverhead = 6,
  /** The largest OBEX packet that is sent. */
  Outbox = Ring,
  /** Commands, or control frames, that may wait for the controller. */
  Queue = 24,
}

/** Timeouts are counted in ticks of one second. */
export const enum Ticks {
  Milliseconds = 1000,
  /** At least one whole second. */
  Collision = 2,
  Answer = 3,
  Probe = 5,
  /** Longer than a phone gives its user to accept a file. */
  IdleLink = 120,
}

export const enum Psm {
  Sdp = 1,
  Rfcomm = 3,
}

export const enum Uuid {
  Rfcomm = 0x0003,
  Obex = 0x0008,
  L2cap = 0x0100,
  PublicBrowse = 0x1002,
  ObjectPush = 0x1105,
}

export const enum Inbox {
  Channel = 9,
}
