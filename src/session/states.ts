// Where each end of a link can be, and every way from one state to another. The machines do not
// read these tables, so they cost a board nothing; a test holds both to them.

export const enum Server {
  /** No operation is open. */
  Idle,
  /** Its headers are coming, in one packet or in several. */
  Gathering,
  /** A PUT waits for `accept`. */
  Offered,
  /** A service or a part is at work, perhaps for several turns. */
  Working,
  Receiving,
  /** The body is whole, and the sink has yet to say that it is stored. */
  Committing,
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
export const SERVER_TRANSITIONS: Transition<Server>[] = [
  [[Server.Idle],                      "a request begins",               Server.Gathering],
  [[Server.Gathering],                 "a PUT shows its object",         Server.Offered],
  [[Server.Offered],                   "it is accepted",                 Server.Working],
  [[Server.Gathering],                 "any other request is whole",     Server.Working],
  [[Server.Working],                   "the sink is open",               Server.Receiving],
  [[Server.Receiving],                 "the last piece has been taken",  Server.Committing],
  [[Server.Working],                   "the source is open",             Server.Sending],
  [[Server.Gathering, Server.Offered, Server.Working, Server.Receiving, Server.Committing, Server.Sending],
    "any reply but Continue, another opcode, a timeout, damage or a lost link", Server.Idle],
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
