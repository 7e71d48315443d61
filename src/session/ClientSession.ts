import { Fault, obexError } from "../io/error";
import { InputStream } from "../io/InputStream";
import { Op } from "../protocol/codes";
import { ClientMachine } from "./ClientMachine";
import { ObjectSink } from "./IncomingBody";
import { SessionOptions } from "./ObexService";
import { ObexTransport } from "./ObexTransport";
import { ObjectInfo } from "../protocol/ObjectInfo";
import { Finished, Request } from "./Operation";
import { OutgoingBody } from "./OutgoingBody";
import { ClientHost, Hooks } from "./Part";
import { leavePort } from "./port";
import { Client } from "./states";

export type { Finished, Request };
export type ClientOptions = SessionOptions<ClientSession>;

/** A client on one transport. It runs one operation at a time. */
export class ClientSession {
  private readonly machine: ClientMachine;

  /** @param options `timeout` and `maxSize` may be changed later */
  constructor(transport: ObexTransport, options: ClientOptions = {}) {
    this.machine = new ClientMachine(transport, options);
    if (options.parts) options.parts.forEach((part) => part(this));
  }

  /** A Target goes in `request.headers`. */
  connect(request: Request, done: Finished): void {
    this.machine.start({ opcode: Op.Connect, request, done });
  }

  disconnect(done: Finished): void {
    this.machine.start({ opcode: Op.Disconnect, request: {}, done });
  }

  /** Sends `body`, and closes it whatever happens. */
  put(request: Request, body: InputStream, done: Finished): void {
    const source = new OutgoingBody(body, request.length);
    this.machine.start({ opcode: Op.PutFinal, request, done, source });
  }

  /** Calls `openSink` once the server has begun to send the object. */
  get(request: Request, openSink: (object: ObjectInfo) => ObjectSink, done: Finished): void {
    this.machine.start({ opcode: Op.GetFinal, request, done, openSink });
  }

  remove(request: Request, done: Finished): void {
    this.machine.start({ opcode: Op.PutFinal, request, done });
  }

  /** Flag 1 is "go up first", flag 2 "do not create". An empty name is the root. */
  setPath(request: Request, flags: number, done: Finished): void {
    this.machine.start({ opcode: Op.SetPath, request, done, flags });
  }

  /** The Action ID and DestName go in `request.headers`. */
  action(request: Request, done: Finished): void {
    this.machine.start({ opcode: Op.ActionFinal, request, done });
  }

  /** Ends the current operation with `Faults.ABORTED`, unless the server has already finished it. */
  abort(): void {
    this.machine.giveUp(obexError(Fault.Aborted, "Aborted"));
  }

  /** Fails the current operation and closes the transport, unless another session has a use for it. */
  close(): void {
    const { transport } = this.machine.link;
    this.interrupt(Fault.LinkLost);
    if (!leavePort(transport, this.machine) && transport.close) transport.close();
  }

  /** @internal Fails the current operation at once, as if the link had shown this fault. */
  interrupt(fault: Fault): void {
    this.machine.onFault(fault);
  }

  /** @internal False after a fault, until the next CONNECT. */
  inStep(): boolean {
    return this.machine.state !== Client.Adrift;
  }

  /** @internal How a part plugs in. */
  plug(makeHooks: (host: ClientHost) => Hooks): void {
    this.machine.use(makeHooks(this.machine));
  }
}
