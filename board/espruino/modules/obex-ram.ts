// require("obex-ram"): files in RAM.

export { MemoryStore } from "../../../src/profiles/MemoryStore";
