// What a firmware file contains beyond its default. The build replaces this module,
// and whatever stands behind a false flag drops out.

export const CHECKED: boolean = false;
export const PASSWORD: boolean = false;
export const SRM: boolean = false;
export const COMPRESS: boolean = false;
export const CARD: boolean = false;
/** File Transfer on a link that anyone in range can connect to. */
export const BROWSE: boolean = false;
/** A GATT service of its own, so that the console stays. */
export const GATT: boolean = false;
/** A maker's program as `flash` builds it, and so never on a Bangle.js. */
export const NO_BANGLE: boolean = false;
/** An SD card in place of the flash. */
export const SD: boolean = false;
