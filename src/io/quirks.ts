// Where the boards differ at the root. A build for a known runtime replaces this
// module with the answers, and the other branch drops out.

function setTruncates(): boolean {
  try {
    new Uint8Array(1).set([0, 0]);
    return true;
  } catch (_tooLong) {
    return false;
  }
}

/** Whether a string holds bytes and not UTF-16. Text is then UTF-8. */
export const BYTE_STRINGS: boolean = String.fromCharCode(0x100).charCodeAt(0) !== 0x100;

/** Whether a typed array's `set()` stops at its end and does not throw. */
export const SET_TRUNCATES: boolean = setTruncates();

/** Whether the processor is so slow that long work must be spread over turns. */
export const SHORT_TURNS: boolean = false;

/** Whether one call of the file system, such as reading a folder, can take all of a turn. */
export const SLOW_FILES: boolean = false;

/** Whether checking a packet takes so long that it must be done while the packet travels. */
export const SLOW_CHECKS: boolean = false;

/** Whether what only a host can do may be left out. */
export const ON_BOARD: boolean = false;

/** Whether the program can never see a refusal, so that its message need not be stored. */
export const UNEXPLAINED: boolean = false;
