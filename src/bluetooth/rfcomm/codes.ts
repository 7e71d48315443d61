export const enum Frame {
  Open = 0x2f,
  Agreed = 0x63,
  Refused = 0x0f,
  Close = 0x43,
  Data = 0xef,
  /** On a data frame, this bit says that a byte of credits comes first. */
  Poll = 0x10,
}

/** The multiplexer's commands. A response has the same code without the Command bit. */
export const enum Message {
  Command = 0x02,
  Parameters = 0x83,
  ModemStatus = 0xe3,
  PortSettings = 0x93,
  LineStatus = 0x53,
  Test = 0x23,
  FlowOn = 0xa3,
  FlowOff = 0x63,
  NotSupported = 0x11,
}

export const enum Credits {
  Offered = 0xf0,
  Agreed = 0xe0,
  /** Frames that the peer may have under way on a channel. They must fit the UART's buffer. */
  Window = 3,
}

export const enum Modem {
  /** Ready to communicate, ready to receive, data valid. */
  Ready = 0x8d,
  Stop = 0x02,
}
