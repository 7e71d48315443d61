// One session hears a port at a time. A server is at home there. A client borrows the port, and
// keeps every other client out until its operation has been reported.

import { ObexTransport } from "./ObexTransport";

type Listen = ObexTransport["listen"];

/** @closed */
export interface Borrower {
  isBusy(): boolean;
}

export interface LentTransport extends ObexTransport {
  borrower?: Borrower;
}

/**
 * A transport's `listen`, `giveBack` and `close`.
 * @param attach lets this listener hear the port, in place of the one before
 * @param shut is told whether a server was at home there
 */
export function sharedPort(
  attach: Listen,
  shut: (served: boolean) => void,
): Required<Pick<ObexTransport, "listen" | "giveBack" | "close">> {
  let serverData: Parameters<Listen>[0] | undefined;
  let serverClose: () => void;
  return {
    listen(onData, onClose, guest) {
      attach(onData, onClose);
      if (guest) return;
      serverData = onData;
      serverClose = onClose;
    },
    giveBack() {
      if (serverData) attach(serverData, serverClose);
      return !!serverData;
    },
    close() {
      const served = !!serverData;
      serverData = undefined;
      shut(served);
    },
  };
}

/** Whether a client other than this one is at work on the port. */
export function isTaken({ borrower }: LentTransport, client?: Borrower): boolean {
  return !!borrower && borrower !== client && borrower.isBusy();
}

/** Ends a client's loan. Returns whether the port is still of use to a server, or to another client. */
export function leavePort(transport: LentTransport, client?: Borrower): boolean {
  if (isTaken(transport, client)) return true;
  transport.borrower = undefined;
  return !!transport.giveBack && transport.giveBack();
}
