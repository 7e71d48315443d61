import { Fault, ObexError, obexError } from "../io/error";
import { Caller } from "./hci/Baseband";
import { BluetoothHost } from "./BluetoothHost";
import { Call, Errand } from "./Call";

/** The calls that share the link. They set out one at a time, since L2CAP has few channels. */
export class Calls implements Caller {
  private all: Call[] = [];
  private linked = false;

  constructor(private readonly host: BluetoothHost) {}

  addCall(errand: Errand): void {
    this.all = this.all.concat(new Call(this.host, errand, (ended) => this.review(ended)));
    this.review();
  }

  onLinked(): void {
    this.linked = true;
    this.review();
  }

  onUnlinked(error: ObexError): void {
    this.linked = false;
    this.all.forEach((call) => call.end(error));
  }

  holdsLink(): boolean {
    return this.all.filter((call) => call.passSecond()).length > 0;
  }

  private review(ended?: Call): void {
    const { stack } = this.host;
    this.all = this.all.filter((call) => call !== ended);
    if (!this.linked) return;
    const next = this.all.filter((call) => !call.opened)[0];
    try {
      if (next) next.setOut();
    } catch (error) {
      next.end(error as ObexError);
    }
    // A push that is under way keeps the link, until its sender lets go.
    if (ended && !this.all.length && !stack.isServing())
      stack.baseband.hangUp(obexError(Fault.Aborted, "Closed"));
  }
}
