import { hexByte } from "../../src/io/bytes";
import { Fault, ObexError } from "../../src/io/error";
import { Code } from "../../src/protocol/codes";
import { Intent } from "./Call";
import { askFacts, PeerFacts } from "./capability";
import { Cause, causeOfRefusal, NEEDS_CHECKS } from "./causes";
import { Connection, NO_SUCH_SERVICE } from "./Connection";
import { ClientError, clientError, isLinkFault, isRefusal } from "./faults";
import { Mishap } from "./mishaps";

/** The refusals whose cause depends on what the peer is. */
const LASTING = [Code.Forbidden, Code.Conflict, Code.NameTooLong];
/** Those whose cause depends on how it is now: its free space, or its card. */
const PASSING = [Code.StoreFull, Code.InternalError];

/** Gives each error its cause and the way out, since the wire has only a code. The code stays. */
export class Diagnosis {
  private facts?: Promise<PeerFacts | undefined>;

  constructor(private readonly connection: Connection) {}

  /** For the very first CONNECT, before which nothing is known to work. */
  explainFirst(error: ClientError): Promise<Error> | Error {
    if (error?.atConsole) return error;
    if (isRefusal(error)) return this.explain(error, "refused", { verb: "connect" });
    if (error?.code === Fault.Usage && error.message.includes("checked transfers"))
      return clientError(error.code, `${error.message}: flash the board with --checked`);
    if (error?.code !== Fault.Timeout && error?.code !== Fault.Protocol) return error;
    const endless = this.connection.lastRun.alarm === "endless";
    const what = endless ? "The peer keeps sending, but no answer in OBEX" : error.message;
    const line = this.connection.options.serial ? ", its wiring and its baud rate" : "";
    return clientError(error.code, `${what}. Check that OBEX is running on it${line}`);
  }

  async explain(
    error: ClientError,
    mishap: Mishap,
    intent: Intent,
    signal?: AbortSignal,
  ): Promise<Error> {
    if (error?.atConsole) return error;
    if (mishap === "local") {
      return isLinkFault(error)
        ? clientError(error.code, error.message, { contained: true })
        : error;
    }
    const meant = mishap === "refused" || (mishap === "forgotten" && intent.verb === "connect");
    const [words, remedy] = meant
      ? await this.ofRefusal(error, intent, signal)
      : this.ofLink(error, mishap);
    const changes = ["remove", "move", "copy"].includes(intent.verb);
    const doubt =
      changes && !meant && mishap !== "forgotten" ? ". It may have been done all the same" : "";
    const code = isRefusal(error) && !words.includes("(0x") ? ` (0x${hexByte(error.code)})` : "";
    return clientError(error.code, words + doubt + code, { remedy });
  }

  private async ofRefusal(error: ObexError, intent: Intent, signal?: AbortSignal): Promise<Cause> {
    const { connection } = this;
    const { midway } = connection.lastRun;
    const unlisted = intent.verb === "list" && !connection.folder.length && !midway;
    // Only now has a server without Who said that it has no File Transfer.
    if (connection.service === "presumed" && unlisted && NO_SUCH_SERVICE.includes(error.code))
      connection.turnToInbox();
    const { service, checked, folder, options } = connection;
    const ask =
      [...LASTING, ...PASSING].includes(error.code) &&
      !(midway && intent.verb === "get") &&
      service === "files" &&
      connection.usable;
    if (ask && (!this.facts || PASSING.includes(error.code)))
      this.facts = askFacts(connection, signal);
    return causeOfRefusal(error, {
      ...intent,
      midway,
      service,
      checked,
      depth: folder.length,
      hasPassword: !!options.password,
      wantsFiles: options.service !== "inbox",
      peer: await this.facts,
    });
  }

  private ofLink(error: ObexError, mishap: Mishap): Cause {
    const { checked, options } = this.connection;
    if (mishap === "restarted") return ["The peer has restarted"];
    if (mishap === "forgotten") {
      return error.code === Code.Unauthorized
        ? ["The peer has restarted, or wants another password for this"]
        : ["The peer has restarted, or is busy"];
    }
    if (mishap === "endless") return ["The peer keeps answering, but gets no further"];
    if (mishap === "late") return ["The peer answered too late", "timeout"];
    if (mishap === "silent") {
      const drops = checked ? "" : `. If it is neither, a byte was lost. ${NEEDS_CHECKS}`;
      return [
        `The peer does not answer any more: it may be busy, or out of memory${drops}`,
        "timeout",
      ];
    }
    if (error.code === Fault.LinkLost) return [error.message];
    if (error.code === Fault.Timeout) {
      return mishap === "damaged"
        ? [
            `A packet got no answer: unless the peer is just slow, a byte was lost. ${NEEDS_CHECKS}`,
            "timeout",
          ]
        : [
            "The peer does not answer any more: it may have lost power, or be out of memory",
            "timeout",
          ];
    }
    if (error.code !== Fault.Protocol) return ["The peer refused, and does not answer any more"];
    if (!checked) return [`${error.message}: bytes were lost or changed. ${NEEDS_CHECKS}`];
    const slower = options.serial ? ", or lower the baud rate at both ends" : "";
    return [`The line damages too many packets, even for checks. Look at its wiring${slower}`];
  }
}
