import { BluetoothHost } from "../bluetooth/BluetoothHost";
import { bonds } from "../bluetooth/bonds";
import { CallTransport } from "../bluetooth/Call";
import { offer } from "../bluetooth/offer";
import { stayConnected, Watch } from "../bluetooth/stayConnected";
import { Message } from "../formats/bmessage/message";
import { isHandle, MessageEvent } from "../formats/messageXml";
import { ObexError, obexError } from "../io/error";
import { WaryCallOptions } from "../bluetooth/connectTo";
import { Mailbox, openMailbox } from "../profiles/Mailbox";
import { messageEventService } from "../profiles/messageEvents";
import { ServerSession } from "../session/ServerSession";
import { mailboxCall, owning, PhoneCallOptions } from "./connect";
import { InboxMemory, isText } from "./InboxMemory";
import { Lookout } from "./Lookout";
import { Subscription } from "./Subscription";

export interface NewMessage extends Message {
  handle: string;
}

export interface WatchOptions extends PhoneCallOptions {
  /** The most bytes of a text to keep. 4,096 by default. */
  maxText?: number;
  /** The phone has been asked for events: once for each connection. */
  onConnected?(mailbox: Mailbox): void;
  /** Hears of every event, such as what became of a message that was sent. */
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

/** With this handle, Android tells of its first unlock. */
const NO_MESSAGE = "FFFFFFFFFFFFFFFF";

function isIncoming(folder: string): boolean {
  return !folder || folder.split("/").pop()!.toLowerCase() === "inbox";
}

/** The transport of the notification server. Android looks for its record while it is being called. */
function offerEvents(host: BluetoothHost, onChannel: (open: boolean) => void): CallTransport {
  const line = offer(host, {
    service: Sdp.NotificationServer,
    name: "Message Notification",
    profile: Sdp.MessageAccess,
    version: Sdp.Version,
  });
  const observed: CallTransport = Object.assign({} as CallTransport, line);
  observed.listen = (onData, onClose) =>
    line.listen(
      (chunk) => {
        onChannel(true);
        onData(chunk);
      },
      () => {
        onChannel(false);
        onClose();
      },
    );
  return observed;
}

/** Keeps a link to a phone, and calls `onMessage` for each text that it receives. */
export function watchMessages(
  host: BluetoothHost,
  onMessage: (message: NewMessage, mailbox: Mailbox) => void,
  options: WatchOptions = {},
): Watch {
  let stopped = false;
  let phone: string | undefined;
  let memory = new InboxMemory();
  /** Both last as long as a connection. */
  let lookout: Lookout | undefined;
  let subscription: Subscription | undefined;
  let mayStillPair = true;
  let pairingWithheld = false;

  function tell(error: ObexError): void {
    if (options.onError && !stopped) options.onError(error);
  }

  function takeEvent(report: MessageEvent): void {
    const { event, handle, folder, type } = report;
    // Not within the phone's request, which must not pay for an exception in the program.
    if (options.onEvent) host.after(0, () => stopped || options.onEvent!(report));
    if (event === "MessageDeleted") memory.noteDeletion(handle);
    if (event !== "NewMessage" || !isText(type) || !isIncoming(folder)) return;
    if (isHandle(handle) && handle !== NO_MESSAGE) memory.noteArrival(handle);
    if (lookout) lookout.look();
  }

  function watchOn(line: CallTransport, box: Mailbox): void {
    let over = false;
    const onTrouble = (error?: ObexError): void => {
      if (over) return;
      // After the link's or the phone's fault, only a new call helps.
      over = !box.session.isSound();
      if (over && lookout === own) lookout = subscription = undefined;
      if (over) line.close();
      if (error) tell(error);
    };
    const own: Lookout = new Lookout(box, memory, options.maxText, {
      onTrouble,
      onUntold: () => subscription && subscription.noteUntold(),
      onFound(message, handle) {
        (message as NewMessage).handle = handle;
        if (!stopped) onMessage(message as NewMessage, box);
      },
    });
    lookout = own;
    subscription = new Subscription(host, box, own, onTrouble);
    subscription.beginWatch(() => options.onConnected && !stopped && options.onConnected(box));
  }

  function takeCall(failure?: ObexError, line?: CallTransport): void {
    const unpaired = pairingWithheld;
    pairingWithheld = false;
    lookout = subscription = undefined;
    if (!line) {
      const advice = "The phone is not paired: pair from its Bluetooth settings";
      return tell(unpaired ? obexError(failure!.code, advice) : failure!);
    }
    mayStillPair = false;
    // What one phone's inbox held says nothing of another's.
    const { peer } = host.stack.baseband;
    if (peer && peer !== phone) memory = new InboxMemory();
    phone = peer || phone;
    openMailbox(line, (error, box) => (error ? tell(error) : watchOn(line, box!)), owning(options));
  }

  const call: WaryCallOptions = mailboxCall();
  // A user who has declined, or has removed the pairing, must not be asked once a minute.
  call.mayPair = (address) => {
    pairingWithheld = !mayStillPair || bonds(host).indexOf(address) >= 0;
    mayStillPair = false;
    return !pairingWithheld;
  };
  const calls = stayConnected(host, options.address, takeCall, call);
  const events = offerEvents(host, (open) => subscription && subscription.noteChannel(open));
  const server = new ServerSession(events, [messageEventService(takeEvent)], { onError: tell });
  return {
    stop() {
      stopped = true;
      server.close();
      calls.stop();
    },
  };
}
