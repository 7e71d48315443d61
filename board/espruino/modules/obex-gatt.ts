// require("obex-gatt"): OBEX on a GATT service of its own, beside the console.

export { gatt } from "../gatt/index";
