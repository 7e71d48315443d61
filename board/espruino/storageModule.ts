/** Asked for once: each `require` makes another object. */
export const Storage = require("Storage");
