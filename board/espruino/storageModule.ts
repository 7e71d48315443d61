export const Storage = require("Storage");

/** 0 for a file that is not there, since Storage has no empty ones. */
export function sizeOf(name: string): number {
  return (Storage.read(name) || "").length;
}
