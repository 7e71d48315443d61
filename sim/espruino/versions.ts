// What differs between the versions of Espruino.

/** 229 for "2v29". A build from after a release, such as "2v29.277", counts as that release. */
export function releaseOf(version: string): number {
  const [, major, minor] = /^(\d+)v(\d\d)/.exec(version) ?? [];
  return 100 * +major + +minor;
}

/** By this build after 2v29, the receive queue had lost both of its faults. */
const MENDED_BUILD = 277;

export function isMended(version: string): boolean {
  const release = releaseOf(version);
  return release > 229 || (release === 229 && +version.split(".")[1] >= MENDED_BUILD);
}

/** Whether it drops the bytes that wait behind a piece of more than 17. */
export function dropsQueuedBytes(version: string): boolean {
  return releaseOf(version) >= 226 && !isMended(version);
}
