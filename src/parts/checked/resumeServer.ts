import { Header, Op } from "../../protocol/codes";
import { Crc32 } from "../../protocol/crc32";
import { ObjectSink } from "../../session/IncomingBody";
import { ObexService, Part } from "../../session/ObexService";
import { ObjectInfo } from "../../session/ObjectInfo";
import { ServerSession } from "../../session/ServerSession";
import { Checked, fingerprint } from "./seal";

/** How long an interrupted PUT keeps its place in the store. */
const KEEP_MILLISECONDS = 300000;
/** The Offset and Length headers of a resumed GET's first reply. */
const OFFSET_SIZE = 10;

interface Upload {
  /** Service, folder, name, length and fingerprint: all must match. */
  key: string;
  storedAs?: string;
  target: ObjectSink;
  stored: number;
}

/** Keeps the last interrupted PUT open, and lets a GET start after what the client has. */
export function resumeServer(crc: Crc32): Part<ServerSession> {
  let parked: Upload | undefined;

  function dropParked(): void {
    const upload = parked;
    parked = undefined;
    if (upload && upload.target.abort) upload.target.abort();
  }

  return (session) => {
    const { link } = session;
    const send = link.send.bind(link);
    const fail = session.fail.bind(session);
    let failing = false;
    let announce: (() => void) | undefined;

    function park(upload: Upload): void {
      dropParked();
      const mine = (parked = Object.assign({}, upload));
      if (failing || (link.held && link.packet[0] === Op.Abort)) return dropParked();
      link.transport.after(KEEP_MILLISECONDS, () => {
        if (parked === mine) session.shielded(dropParked);
      });
    }

    function startAt(offset: number, length?: number): void {
      link.reserved += OFFSET_SIZE;
      announce = () => {
        link.reserved -= OFFSET_SIZE;
        link.writer.putNumber(Checked.Offset, offset);
        if (length) link.writer.putNumber(Header.Length, length);
      };
    }

    function put(service: ObexService, request: ObjectInfo, open: () => ObjectSink): ObjectSink {
      const mark = request.headers.wire[Checked.Fingerprint];
      const key = [service.target, service.folder, request.name, request.length, mark].join("\n");
      const resumable = link.lockStep && mark !== undefined && !link.reader.bodyStart;
      let found = parked;
      if (found && resumable && found.key === key) {
        parked = undefined;
        request.name = found.storedAs;
        startAt((request.resumeAt = found.stored));
      } else {
        dropParked();
        const target = open();
        if (!resumable || !target.synchronous) return target;
        found = { key, target, stored: 0, storedAs: request.name };
      }
      const upload = found;
      return {
        write(body) {
          upload.stored += body.end - body.start;
          upload.target.write(body);
        },
        commit: (done) => (upload.target.commit ? upload.target.commit(done) : done()),
        abort: () => park(upload),
      };
    }

    function wrap(service: ObexService): void {
      const { onPut, onGet, onAction } = service;
      if (onPut)
        service.onPut = (request) => put(service, request, () => onPut.call(service, request));
      // A copy needs the store, which may take only one object at a time.
      if (onAction) {
        service.onAction = (request) => {
          dropParked();
          onAction.call(service, request);
        };
      }
      if (!onGet) return;
      service.onGet = (request) => {
        const { wire } = request.headers;
        const offset = wire[Checked.Offset] as number;
        // The session closes it if reading fails.
        const body = (session.outgoing = onGet.call(service, request));
        if (!link.lockStep || !(offset > 0 && offset <= body.length!)) return body;
        if (fingerprint(body.stream, offset, crc) !== wire[Checked.Fingerprint]) {
          body.cancel();
          return onGet.call(service, request);
        }
        startAt((body.sent = offset), body.length);
        return body;
      };
    }

    session.services.forEach(wrap);

    link.send = () => {
      if (announce) announce();
      announce = undefined;
      send();
    };

    session.fail = (error) => {
      failing = true;
      fail(error);
      failing = false;
    };
  };
}
