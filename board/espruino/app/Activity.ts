import { Code, Op } from "../../../src/protocol/codes";
import { Hooks, Layer, ServerHost, Verdict } from "../../../src/session/Part";
import { after } from "../timer";
import { draw, LISTED, Transfer, View } from "./screen";

/** Drawing holds a transfer up, so it is done no more often than this. */
const REFRESH_MILLISECONDS = 500;

function describeLink(): string {
  const { connected, connected_addr, advertising } = NRF.getSecurityStatus();
  if (connected) return "With " + (connected_addr || "a device").split(" ")[0];
  return advertising === false ? "Bluetooth is off" : "Nobody is connected";
}

/** Follows a session, and keeps the screen up to date with it. */
export class Activity {
  private readonly view: View = {
    name: "Bangle.js " + NRF.getAddress().substr(-5).replace(":", ""),
    link: "",
    arrived: [],
    received: 0,
    sent: 0,
  };
  private host?: ServerHost;
  /** Whether the last body that began to leave was a file's, and its end is still to be seen. */
  private sending = false;
  private due = false;
  private stopped = false;

  /** As a part of the session, it only looks on. */
  hooks(host: ServerHost): Hooks {
    this.host = host;
    return {
      layer: Layer.Objects,
      beforeBody: () => {
        this.sending = !!this.transfer();
        return Verdict.Pass;
      },
      onDeparture: () => {
        if (this.sending && !host.outgoing) this.noteEnd(host);
        this.touch();
        return Verdict.Pass;
      },
    };
  }

  noteArrival(name: string | undefined): void {
    const { view } = this;
    view.received++;
    view.arrived = [name || ""].concat(view.arrived).slice(0, LISTED);
    this.touch();
  }

  /** Something may have changed. */
  touch(): void {
    if (this.due) return;
    this.due = true;
    after(REFRESH_MILLISECONDS, () => {
      this.due = false;
      this.refresh();
    });
  }

  refresh(): void {
    if (this.stopped) return;
    const { view } = this;
    view.link = describeLink();
    view.transfer = this.transfer();
    draw(view);
    // Most of a body's packets pass the parts by, and a failure may send none.
    if (view.transfer) this.touch();
  }

  stop(): void {
    this.stopped = true;
  }

  /** The operation has ended by the time that its last reply leaves. */
  private noteEnd({ link }: ServerHost): void {
    this.sending = false;
    if (link.packet[0] === Op.GetFinal && link.writer.output[0] === Code.Success) this.view.sent++;
  }

  /** A listing has no name, and does not count. */
  private transfer(): Transfer | undefined {
    const { request, incoming, outgoing } = this.host || ({} as ServerHost);
    const name = request && request.name;
    if (!name) return undefined;
    if (outgoing) return { name, sending: true, bytes: outgoing.sent, total: outgoing.length };
    return incoming && { name, sending: false, bytes: incoming.received, total: request.length };
  }
}
