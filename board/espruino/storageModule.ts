export const Storage = require("Storage");
