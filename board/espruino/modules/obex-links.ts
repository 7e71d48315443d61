// require("obex-links"): more for a host of obex-classic.

export { discover } from "../../../src/bluetooth/discover";
export { offer } from "../../../src/bluetooth/offer";
export { stayConnected } from "../../../src/bluetooth/stayConnected";
