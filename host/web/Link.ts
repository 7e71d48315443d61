import { ObexTransport } from "../../src/session/ObexTransport";

/** A board that the user has chosen. */
export interface Link {
  kind: "bluetooth" | "serial" | "simulated";
  name: string;
  open(): Promise<ObexTransport> | ObexTransport;
  dispose?(): void;
}
