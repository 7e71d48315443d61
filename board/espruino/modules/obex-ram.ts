// require("obex-ram"): files in RAM.

export { MemoryStore } from "../../../src/stores/MemoryStore";
