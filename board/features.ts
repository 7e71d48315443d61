// What a firmware file contains beyond plain OBEX. The build replaces this module,
// and whatever stands behind a false flag drops out.

export const CHECKED: boolean = false;
export const PASSWORD: boolean = false;
/** Single Response Mode, move and copy, the capability object and the owner's card. */
export const EXTRAS: boolean = false;
/** File Transfer on a link that anyone in range can connect to. */
export const BROWSE: boolean = false;
