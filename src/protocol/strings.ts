/**
 * Whether a string holds bytes, as on Espruino, and not UTF-16. Text is UTF-8 there.
 * A build for a known runtime replaces this module with the answer.
 */
export const BYTE_STRINGS: boolean = String.fromCharCode(0x100).charCodeAt(0) !== 0x100;
