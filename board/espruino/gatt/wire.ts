// The numbers of the GATT service, for both ends. docs/gatt.md is its protocol.

export const SERVICE = "a2200001-2d7c-41e3-a1cf-a2ec87b18350";
export const FROM_BOARD = "a2200002-2d7c-41e3-a1cf-a2ec87b18350";
export const TO_BOARD = "a2200003-2d7c-41e3-a1cf-a2ec87b18350";
export const CONTROL = "a2200004-2d7c-41e3-a1cf-a2ec87b18350";

/** The first byte of a write to CONTROL. */
export const enum Command {
  Start = 1,
  Open = 2,
  Credit = 3,
  Again = 4,
}

/** The first byte of a notification. */
export const enum Notice {
  /** Up to this, it is a frame's number. */
  LastNumber = 0x7f,
  Greeting = 0x80,
  Grant = 0x81,
  Closed = 0x82,
}

export const enum Gatt {
  Version = 1,
  /** What the smallest MTU holds, and what the largest of a Puck.js and of a Bangle.js 2 do. */
  LeastValue = 20,
  PuckValue = 50,
  MostValue = 128,
  /** A write waits in the board's queue with at most so many bytes more. */
  WriteToll = 8,
  /** A client begins with two. They and its commands take under half of Espruino's receive queue. */
  Grant = 200,
  /** Of those that are allowed at once. It is a mask too. */
  MostFrames = 15,
}
