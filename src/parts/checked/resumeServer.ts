import { Code, Header, Op } from "../../protocol/codes";
import { Crc32 } from "../../protocol/crc32";
import { ObjectSink } from "../../session/IncomingBody";
import { ObjectInfo } from "../../protocol/ObjectInfo";
import { Hooks, Layer, ServerHost, Verdict } from "../../session/Part";
import { Fingerprinting, fingerprinting } from "./fingerprint";
import { Checked } from "./seal";

/** How long an interrupted PUT keeps its place in the store. */
const KEEP_MILLISECONDS = 300000;
/** The Offset and Length headers of the reply with which a resumed GET's body begins. */
const OFFSET_SIZE = 10;
/** After so much silence, a client that has asked for it is told how far an ACTION has come. */
const REPORT_MILLISECONDS = 500;

interface Upload {
  /** Service, folder, name, length and fingerprint: all must match. */
  identity: string;
  storedAs?: string;
  parkedSink: ObjectSink;
  storedBytes: number;
}

/** Keeps the last interrupted PUT open, lets a GET start after what the client has, and reports long work. */
export function resumeServer(crc: Crc32): (host: ServerHost) => Hooks {
  let parked: Upload | undefined;

  function dropParked(): void {
    const sink = parked && parked.parkedSink;
    parked = undefined;
    if (sink && sink.abort) sink.abort();
  }

  return (host) => {
    const { link } = host;
    /** The request that was last looked at, and as a PUT that can be resumed, its identity. */
    let request: ObjectInfo | undefined;
    let identity: string | false = false;
    let summing: Fingerprinting | false = false;
    /** Where the body begins, and a GET's whole length, until the peer has been told. */
    let offset: number | undefined;
    let whole: number | undefined;

    return {
      layer: Layer.Objects,

      onArrival() {
        offset = whole = undefined;
        // A copy needs the store, which may take only one object at a time.
        if (link.packet[0] === Op.ActionFinal) dropParked();
        return Verdict.Pass;
      },

      onObject(object) {
        const mark = object.headers.wire[Checked.Fingerprint];
        const { target, folder } = host.connection.service;
        const found = parked;
        const resumable = !!link.checked && mark !== undefined && !link.reader.bodyStart;
        request = object;
        identity = resumable && [target, folder, object.name, object.length, mark].join("\n");
        if (!found || found.identity !== identity) {
          dropParked();
          return undefined;
        }
        parked = undefined;
        object.name = found.storedAs;
        offset = object.resumeAt = found.storedBytes;
        return found.parkedSink;
      },

      keeps({ sink, received }) {
        if (!identity || !sink.synchronous) return false;
        host.shielded(dropParked);
        const upload = {
          identity,
          storedAs: request!.name,
          parkedSink: sink,
          storedBytes: received,
        };
        parked = upload;
        link.transport.after(KEEP_MILLISECONDS, () => {
          if (parked === upload) host.shielded(dropParked);
        });
        return true;
      },

      beforeBody() {
        const body = host.outgoing!;
        const { wire } = host.request!.headers;
        const extent = link.checked && (wire[Checked.Extent] as number);
        if (request !== host.request) {
          request = host.request;
          summing = !!extent && extent <= body.length! && fingerprinting(body.stream, extent, crc);
        }
        if (!summing) {
          // Tells the peer that its offer was understood, and is wrong.
          if (extent) offset = 0;
          return Verdict.Pass;
        }
        const value = summing.advance();
        if (value === undefined) return Verdict.NextTurn;
        summing = false;
        if (value !== wire[Checked.Fingerprint]) {
          host.reopen();
          return Verdict.Stop;
        }
        body.goOnFrom((offset = extent as number));
        whole = body.length;
        return Verdict.Pass;
      },

      onQuiet(milliseconds) {
        const due =
          host.work && host.work.reached && link.held && milliseconds >= REPORT_MILLISECONDS;
        if (due && link.checked && host.request!.headers.wire[Checked.Extent] !== undefined)
          host.answer(Code.Continue);
      },

      spare: () => (offset === undefined ? 0 : OFFSET_SIZE),

      onDeparture() {
        if (!host.outgoing) summing = false;
        if (summing) link.writer.putNumber(Checked.Extent, summing.summed);
        if (host.work) link.writer.putNumber(Checked.Extent, host.work.reached!);
        if (offset === undefined) return Verdict.Pass;
        link.writer.putNumber(Checked.Offset, offset);
        if (whole) link.writer.putNumber(Header.Length, whole);
        offset = whole = undefined;
        return Verdict.Pass;
      },
    };
  };
}
