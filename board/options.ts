import { ObjectStore } from "../src/stores/ObjectStore";
import { ServerOptions } from "../src/session/ServerSession";

export interface BoardOptions extends ServerOptions {
  store?: ObjectStore;
}

/** Options, or just their `onReceived`. */
export type OptionsOrCallback = BoardOptions | ServerOptions["onReceived"];

export function optionsOf(given: OptionsOrCallback): BoardOptions {
  return typeof given === "function" ? { onReceived: given } : given || {};
}
