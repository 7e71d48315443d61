// require("obex-ble"): OBEX over the Nordic UART service.

export { ble } from "../ble";
