// In a program, LIB stands for the board's package and PORT for its first UART.

import { PUTS } from "./peers.js";

export const IMPORT = 'import { inbox, uart } from "LIB";';
export const REPORT = 'function (name, size) { console.log("got " + name + " " + size); }';
export const OPEN = `inbox(uart(PORT, 115200), ${REPORT});`;

/** A program that prints these lines, and then takes a file. */
export const takesFile = (files, ...lines) => ({
  files: typeof files === "string" ? { "main.js": files } : files,
  peer: PUTS,
  prints: [...lines, "got a.txt 300"],
});

export const only = (board, program) => ({ ...program, board });
