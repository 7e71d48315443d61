// require("obex-messages"): a phone's messages. Over Bluetooth it needs obex-classic.

export { connectToMailbox } from "../../../src/phone/connect";
export { watchMessages } from "../../../src/phone/watchMessages";
export { openMailbox } from "../../../src/profiles/Mailbox";
export { messageEventService } from "../../../src/profiles/messageEvents";
export { uart } from "../serial";
