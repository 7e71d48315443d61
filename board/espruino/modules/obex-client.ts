// require("obex-client"): the board as a client. It needs no other module.

export { streamOfBytes } from "../../../src/io/AutoCloseInputStream";
export { pullCard, push, pushObject } from "../../../src/profiles/push";
export { streamOfText } from "../../../src/formats/TextStream";
export { ClientSession } from "../../../src/session/ClientSession";
export { uart } from "../serial";
