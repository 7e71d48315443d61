// require("obex-contacts"): a phone's contacts and calls. Over Bluetooth it needs obex-classic.

export { connectToPhoneBook } from "../../../src/phone/connect";
export { openPhoneBook } from "../../../src/profiles/PhoneBook";
export { AppParameters } from "../../../src/protocol/AppParameters";
export { uart } from "../serial";
