// The portable core: import … from "tiny-obex".

export * from "./parts";
export * from "./toolkit";
export { BluetoothHost } from "./bluetooth/BluetoothHost";
export { connectTo } from "./bluetooth/connectTo";
export { streamOfBytes } from "./io/AutoCloseInputStream";
export { obexError } from "./io/error";
export * from "./profiles/browse";
export { fileServices } from "./profiles/fileServices";
export { withCard } from "./profiles/objects";
export { inboxService } from "./profiles/inbox";
export { MemoryStore } from "./profiles/MemoryStore";
export { pullCard, push, pushObject } from "./profiles/push";
export { streamOfText } from "./profiles/TextStream";
export { VCardReader } from "./profiles/vcard/VCardReader";
export { formatVCard, streamOfCards } from "./profiles/vcard/writer";
export { ClientSession } from "./session/ClientSession";
export { OutgoingBody } from "./session/OutgoingBody";
export { ServerSession } from "./session/ServerSession";

export type { FileDescriptor } from "./io/AutoCloseInputStream";
export type { Done, ObexError } from "./io/error";
export type { BaseStream } from "./io/PrivateInputStream";
export type { ListedEntry } from "./profiles/ListingParser";
export type { Entry, Names, ObjectStore } from "./profiles/ObjectStore";
export type { Card, Contact } from "./profiles/vcard/card";
export type { PushedObject } from "./profiles/push";
export type { ClientOptions, Finished, Request } from "./session/ClientSession";
export type { ObjectSink } from "./session/IncomingBody";
export type { ObexService, Part } from "./session/ObexService";
export type { ObexTransport } from "./session/ObexTransport";
export type { ObjectInfo } from "./session/ObjectInfo";
export type { CheckedOptions } from "./session/parts/checkedClient";
export type { Credentials, PasswordOptions } from "./session/parts/password";
export type { ServerOptions } from "./session/ServerSession";
export type { BluetoothOptions } from "./bluetooth/BluetoothHost";
export type { KeyFile } from "./bluetooth/linkKeys";
