// What Node and the browser both add to the core.

export * from "../../src/index";
export { ObexClient } from "./ObexClient";
export { passwordClient, passwordServer } from "./password";
export type { Abilities } from "./capability";
export type { ConnectOptions } from "./Connection";
export type { Download } from "./downloads";
export type { RemoteEntry } from "./listings";
export type { CallOptions, TransferOptions } from "./ObexClient";
export type { Body, Source } from "./sources";
