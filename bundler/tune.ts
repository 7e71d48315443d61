// Two facts shape the firmware's data path. Both runtimes look for a variable by going through its
// scope's names one by one, and Espruino reads all the text that it passes, even what it skips.

import MagicString from "magic-string";
import { BoardName } from "./boards";
import { eachNode, parseProgram } from "./ast";

/** The functions that run for each packet of a body, those that run for each chunk first. */
const CALLED = [
  "InputStreamBuffer_feed",
  "PacketLink_serve",
  "PacketLink_readLength",
  "ServerMachine_run",
  "ServerMachine_route",
  "ServerMachine_isOwnId",
  "IncomingBody_take",
  "PrivateInputStream_lend",
  "ServerMachine_transmit",
  "PacketLink_release",
  "InputStreamBuffer_dropFront",
  "ServerMachine_screen",
  "ServerMachine_amend",
  "ServerMachine_give",
  "ServerMachine_beginFull",
  "PacketWriter_putPrefix",
];
/** More of them, which are copied into their hot callers. */
const COPIED = [
  "InputStreamBuffer_want",
  "PacketWriter_begin",
  "PacketLink_write",
  "PacketWriter_finishPacket",
  "ServerMachine_sent",
];

/** Bluetooth's share of each packet. It is not tuned, but its names are found first. */
const BLUETOOTH =
  /^(H4Reader_(cut|measure)|Controller_(route|emitPacket)|AclStream_(?!use|post).+|L2cap_(deliver|channelOf)|Rfcomm_(takeFrame|enqueue|flush|sendData)|BluetoothHost_(onAcl|onEvent|sendObex|isServing)|frameCheck)$/;

export const HOT = [...CALLED, ...COPIED];

export interface Tuned {
  code: string;
  /** The top-level names that should be found first. */
  hotNames: string[];
}

/** Tells the minifier what to copy into the hot functions, and what to keep out of them. */
export function tuneHotPath(code: string): Tuned {
  const functions = new Map(
    parseProgram(code).body.flatMap((node) =>
      node.type === "FunctionDeclaration" ? [[node.id.name, node] as const] : [],
    ),
  );
  const result = new MagicString(code);
  const hotNames = new Set<string>();
  for (const name of HOT) {
    // A build with optional parts keeps some of them as methods, for the parts to wrap.
    eachNode(functions.get(name)?.body ?? parseProgram(""), (node) => {
      if (node.type === "Identifier" && (!functions.has(node.name) || CALLED.includes(node.name)))
        hotNames.add(node.name);
      if (node.type !== "CallExpression" || node.callee.type !== "Identifier") return;
      result.appendLeft(
        node.start,
        COPIED.includes(node.callee.name) ? "/*@__INLINE__*/" : "/*@__NOINLINE__*/",
      );
    });
  }
  for (const [name, { body }] of functions) {
    if (!BLUETOOTH.test(name)) continue;
    eachNode(body, (node) => node.type === "Identifier" && hotNames.add(node.name));
  }
  // This directive keeps a function in RAM, as tokens. It pays for the one that runs most.
  // The classic firmware has two rings, so there it stays a method.
  const feed = functions.get(CALLED[0]);
  if (feed) result.appendLeft(feed.body.start + 1, '"ram";');
  return { code: result.toString(), hotNames: [...hotNames, "Storage", "fs"] };
}

/** Espruino searches from the first name on, and Kaluma from the last. */
export function declarationOrder(all: string[], hotNames: string[], board: BoardName): string[] {
  const hot = hotNames.filter((name) => all.includes(name));
  return board === "espruino"
    ? hot
    : [...all.filter((name) => !hot.includes(name)), ...hot.reverse()];
}
