// require("obex-srm"): Single Response Mode.

export { srmClient } from "../../../src/session/parts/srmClient";
export { srmServer } from "../../../src/session/parts/srmServer";
