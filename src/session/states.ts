// Where each end of a link can be, and every way from one state to another. The machines do not
// read these tables, so they cost a board nothing; a test holds both to them.

export const enum Server {
  /** No operation is open. */
  Idle,
  /** Nor is one now, but the last was cut short, and the rest of it may still come. */
  Adrift,
  /** A request's headers are coming, in one packet or in several. */
  Gathering,
  /** The same after Adrift. A body with no Name, Type or Length is refused, as that rest. */
  Wary,
  /** A PUT waits for `accept`. */
  Offered,
  /** A service is at work, perhaps for several turns. */
  Working,
  /** A GET's source is open, and the parts are at work on it. */
  Preparing,
  /** The body is whole, and the sink has yet to say that it is stored. */
  Committing,
  /** From here on, most packets only carry a body on. */
  Receiving,
  Sending,
}

export const enum Client {
  Idle,
  /** A reply went missing, so the next could be mistaken for it. Only CONNECT may start. */
  Adrift,
  /** Nothing of the request has been sent. */
  Opening,
  /** It is our turn, and the next packet is being made. */
  Writing,
  /** The sink has a piece of the body. */
  Storing,
  /** The sink has the last piece: the server is done. */
  Finishing,
  /** From here on it is the server's turn. */
  Awaiting,
  /** The request's last packet is out, so Success ends the operation. */
  AwaitingEnd,
  Aborting,
}

type Transition<State> = [from: State[], event: string, to: State];

// prettier-ignore
const OPEN = [Server.Gathering, Server.Wary, Server.Offered, Server.Working, Server.Preparing, Server.Committing, Server.Receiving, Server.Sending];

// prettier-ignore
export const SERVER_TRANSITIONS: Transition<Server>[] = [
  [[Server.Idle],                   "a request begins",              Server.Gathering],
  [[Server.Adrift],                 "a request begins",              Server.Wary],
  [[Server.Gathering, Server.Wary], "a PUT shows its object",        Server.Offered],
  [[Server.Offered],                "it is accepted",                Server.Working],
  [[Server.Gathering, Server.Wary], "another request is whole",      Server.Working],
  [[Server.Working],                "the sink is open",              Server.Receiving],
  [[Server.Receiving],              "the last piece has been taken", Server.Committing],
  [[Server.Working],                "the source is open",            Server.Preparing],
  [[Server.Preparing],              "a part wants it afresh",        Server.Working],
  [[Server.Preparing],              "the parts are done",            Server.Sending],
  [OPEN.concat(Server.Adrift),       "Success, the refusal of a PUT's last packet, or another opcode", Server.Idle],
  [OPEN.concat(Server.Idle),         "any other refusal, a timeout, damage or a lost link", Server.Adrift],
];

// prettier-ignore
export const CLIENT_TRANSITIONS: Transition<Client>[] = [
  [[Client.Idle, Client.Adrift],          "an operation starts",            Client.Opening],
  [[Client.Opening, Client.Writing],      "a packet is sent",               Client.Awaiting],
  [[Client.Opening, Client.Writing],      "the last packet is sent",        Client.AwaitingEnd],
  [[Client.Writing],                      "ABORT is sent",                  Client.Aborting],
  [[Client.Awaiting, Client.AwaitingEnd], "Continue brings a body",         Client.Storing],
  [[Client.AwaitingEnd],                  "Success ends a GET",             Client.Finishing],
  [[Client.Awaiting, Client.AwaitingEnd, Client.Storing],
    "the turn is ours again", Client.Writing],
  [[Client.Opening, Client.Writing, Client.Finishing, Client.Awaiting, Client.AwaitingEnd, Client.Aborting],
    "it succeeds, is refused or has been given up", Client.Idle],
  [[Client.Idle, Client.Opening, Client.Writing, Client.Storing, Client.Finishing, Client.Awaiting, Client.AwaitingEnd, Client.Aborting],
    "a timeout, damage or a lost link", Client.Adrift],
];
