// require("obex-srm"): Single Response Mode.

export { srmClient } from "../../../src/parts/srm/client";
export { srmServer } from "../../../src/parts/srm/server";
