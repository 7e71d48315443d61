import { BluetoothHost } from "../bluetooth/BluetoothHost";
import { CallTransport } from "../bluetooth/Call";
import { offer } from "../bluetooth/offer";
import { stayConnected, Watch } from "../bluetooth/stayConnected";
import { Message } from "../formats/bmessage/message";
import { ListedMessage, MessageEvent } from "../formats/messageXml";
import { Fault, ObexError } from "../io/error";
import { Mailbox, openMailbox } from "../profiles/Mailbox";
import { messageEventService } from "../profiles/messageEvents";
import { ServerSession } from "../session/ServerSession";
import { mailboxCall, owning, PhoneCallOptions } from "./connect";

export interface NewMessage extends Message {
  handle: string;
}

export interface WatchOptions extends PhoneCallOptions {
  /** The most bytes of a text to keep. 4,096 by default. */
  maxText?: number;
  /** The phone has been asked for events: once for each connection. */
  onConnected?(mailbox: Mailbox): void;
  /** Hears of every event: also of an MMS, and of what became of a message that was sent. */
  onEvent?(event: MessageEvent): void;
  /** Hears of each failure. The watch goes on. */
  onError?(error: ObexError): void;
}

const enum Sdp {
  NotificationServer = 0x1133,
  MessageAccess = 0x1134,
  /** 1.1, the last that knows no OBEX over L2CAP. */
  Version = 0x0101,
}

/** How far back to look for what came while the link was down. */
const CATCH_UP = 10;
const REMEMBERED = 2 * CATCH_UP;

function isText(type: string): boolean {
  return type.substr(0, 3).toUpperCase() === "SMS";
}

function isIncoming(folder: string): boolean {
  return !folder || folder.split("/").pop()!.toLowerCase() === "inbox";
}

/** Phones are free in a handle's case and leading zeros. */
function keyOf(handle: string): string {
  let at = 0;
  while (handle.charAt(at) === "0") at++;
  return handle.substr(at).toUpperCase();
}

function remove(list: string[], key: string): boolean {
  const at = list.indexOf(key);
  if (at >= 0) list.splice(at, 1);
  return at >= 0;
}

/** Keeps a link to a phone, and calls `onMessage` for each text message that it receives. */
export function watchMessages(
  host: BluetoothHost,
  onMessage: (message: NewMessage, mailbox: Mailbox) => void,
  options: WatchOptions = {},
): Watch {
  let line: CallTransport | undefined;
  let mailbox: Mailbox | undefined;
  let stopped = false;
  /** The newest messages that are no news, once the inbox has been seen. */
  let known: string[] | undefined;
  /** The same, as they were when this connection began. */
  let before: string[] = [];
  /** Those that a listing has found on this connection. Their events may still come. */
  let listed: string[] = [];

  function tell(error: ObexError): void {
    if (options.onError && !stopped) options.onError(error);
  }

  /** After the link's or the phone's fault, only a new call helps. */
  function startOver(used: CallTransport, error: ObexError): void {
    used.close();
    tell(error);
  }

  function deliver(handle: string): void {
    const used = line!;
    const box = mailbox!;
    const key = keyOf(handle);
    const onRead = (error?: ObexError, message?: Message): void => {
      if (error && error.code <= Fault.Protocol) {
        // What could not be understood would fail again on the next link.
        if (error.code !== Fault.Protocol) remove(known!, key);
        startOver(used, error);
      } else if (error) tell(error);
      else if (!stopped) {
        (message as NewMessage).handle = handle;
        onMessage(message as NewMessage, box);
      }
    };
    box.read(handle, onRead, { maxText: options.maxText });
    known = [key].concat(known!).slice(0, REMEMBERED);
  }

  function takeEvent(event: MessageEvent): void {
    const fresh = event.event === "NewMessage" && isText(event.type) && isIncoming(event.folder);
    // Not within the phone's request, which must not pay for an exception in the program.
    if (options.onEvent) host.after(0, () => stopped || options.onEvent!(event));
    if (fresh && mailbox && known && !remove(listed, keyOf(event.handle))) deliver(event.handle);
  }

  function listNewest(used: CallTransport, next: (newest: ListedMessage[]) => void): void {
    const newest: ListedMessage[] = [];
    mailbox!.list(
      "inbox",
      (message) => newest.length < CATCH_UP && newest.push(message),
      (error) => (error ? startOver(used, error) : used === line && next(newest)),
      { count: CATCH_UP },
    );
  }

  function catchUp(newest: ListedMessage[]): void {
    const missed: string[] = [];
    for (let at = 0; at < newest.length; at++) {
      const { handle, type, read } = newest[at];
      if (before.indexOf(keyOf(handle)) >= 0) break;
      // Its event may have been quicker.
      const news = known!.indexOf(keyOf(handle)) < 0;
      if (news && !read && isText(type)) missed.unshift(handle);
    }
    listed = missed.map(keyOf);
    missed.forEach(deliver);
  }

  function subscribe(used: CallTransport): void {
    const box = mailbox!;
    before = known!.slice();
    box.subscribe(true, (error) => {
      if (error) return startOver(used, error);
      listNewest(used, catchUp);
      if (options.onConnected && !stopped) options.onConnected(box);
    });
  }

  function takeCall(failure?: ObexError, used?: CallTransport): void {
    line = used;
    mailbox = undefined;
    listed = [];
    if (!used) return tell(failure!);
    const onOpen = (error?: ObexError, box?: Mailbox): void => {
      if (error) return tell(error);
      mailbox = box;
      if (known) return subscribe(used);
      listNewest(used, (newest) => {
        known = newest.map(({ handle }) => keyOf(handle));
        subscribe(used);
      });
    };
    openMailbox(used, onOpen, owning(options));
  }

  const calls = stayConnected(host, options.address, takeCall, mailboxCall());
  // Android looks for this record while it is being called.
  const events = offer(host, {
    service: Sdp.NotificationServer,
    name: "Message Notification",
    profile: Sdp.MessageAccess,
    version: Sdp.Version,
  });
  const server = new ServerSession(events, [messageEventService(takeEvent)], { onError: tell });
  return {
    stop() {
      stopped = true;
      server.close();
      calls.stop();
    },
  };
}
