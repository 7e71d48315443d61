import { ObexTransport } from "../../src/session/ObexTransport";

/** A board that the user has chosen. */
export interface Link {
  kind: "bluetooth" | "serial" | "simulated";
  name: string;
  open(): Promise<ObexTransport> | ObexTransport;
  /** Where the console has a way of its own. */
  openConsole?(): Promise<ObexTransport>;
  dispose?(): void;
}
