import fs from "node:fs";
import net from "node:net";
import { Command, Option } from "commander";
import { checkedServer } from "../../src/parts/checked/index";
import { compressedServer } from "../../src/parts/compressed/index";
import { srmServer } from "../../src/parts/srm/server";
import { withCard } from "../../src/profiles/objects";
import { ObexTransport } from "../../src/session/ObexTransport";
import { ServerOptions, ServerSession } from "../../src/session/ServerSession";
import { passwordServer } from "../client/password";
import { folderServices } from "../disk/folderServices";
import { FolderStore } from "../disk/FolderStore";
import {
  formatAddress,
  listen,
  openStream,
  parseAddress,
  parsePort,
  streamTransport,
} from "../node/transports";
import { Exit } from "../process/exit";
import { integer, passwordOption, readCard, withExamples, withTap } from "./options";
import { onDesktop } from "./paths";
import { Tap, TapOptions } from "../process/Tap";
import { formatSize, say, sayJson, warn } from "../process/terminal";

interface ServeFlags extends TapOptions {
  listen: string;
  port?: string;
  baud: number;
  inbox?: boolean;
  readOnly?: boolean;
  compress?: boolean;
  maxSize?: number;
  maxPacket?: number;
  password?: string;
  card?: string;
  json?: boolean;
}

function sessionFactory(
  folder: string,
  flags: ServeFlags,
): (transport: ObexTransport) => ServerSession {
  const { readOnly, maxSize, password, json } = flags;
  const store = new FolderStore(folder);
  const card = flags.card && readCard(flags.card);
  const tap = new Tap(flags);
  const options: ServerOptions = {
    readOnly,
    maxSize,
    maxPacket: flags.maxPacket ?? (flags.port ? 1024 : 32768),
    // Shared by all connections, so that one can resume what another began.
    parts: [
      checkedServer(),
      srmServer(),
      ...(flags.compress ? [compressedServer()] : []),
      ...(password === undefined ? [] : [passwordServer(password)]),
    ],
    onReceived: (name, size) =>
      json ? sayJson({ name, size }) : say(`received ${name} (${formatSize(size)})`),
    onError: (error) => warn(`refused a request: ${error.message}`),
  };
  return (transport) => {
    const services = folderServices(store, flags);
    if (card) withCard(services[0], card);
    return new ServerSession(tap.around(transport, "server"), services, options);
  };
}

async function serve(typed: string, flags: ServeFlags): Promise<void> {
  const folder = onDesktop(typed);
  if (flags.port === undefined) parseAddress(flags.listen);
  else parsePort(flags.port);
  fs.mkdirSync(folder, { recursive: true });
  const startSession = sessionFactory(folder, flags);
  let address = flags.port;
  if (flags.port) {
    const stream = await openStream(flags.port, flags.baud);
    startSession(streamTransport(stream));
    stream.once("close", () => {
      warn(`tiny-obex: ${flags.port} has gone`);
      process.exit(Exit.Link);
    });
  } else {
    const server = net.createServer({ noDelay: true }, (socket) =>
      startSession(streamTransport(socket, { flowControlled: true })),
    );
    await listen(server, flags.listen);
    address = formatAddress(server);
  }
  // These are how a server is meant to end.
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(0));
  if (flags.json) sayJson({ listening: address });
  else say(`listening on ${address}`);
}

export function addServe(program: Command): void {
  withTap(withExamples(program.command("serve <folder>"), "serve inbox --port /dev/ttyUSB0"))
    .description("let a board, or any OBEX client, push to and browse a folder")
    .option("--listen <host:port>", "port 0 picks one", "127.0.0.1:6500")
    .addOption(
      new Option("-p, --port <port>", "serve on a serial device instead").conflicts("listen"),
    )
    .option("--baud <rate>", "of a serial device", integer(50), 115200)
    .option("--inbox", "only take files: no listing, fetching, replacing or deleting")
    .option("--compress", "compress for clients that offer it, as a slow line repays")
    .option("--read-only", "refuse every change")
    .option("--max-size <bytes>", "the largest file to take", integer(0))
    .option("--max-packet <bytes>", "the largest packet", integer(255, 65534))
    .addOption(passwordOption("serve nothing until this is proven"))
    .option("--card <file>", "a vCard that peers may pull as the owner's")
    .option("--json", "print a line of JSON for each event")
    .action(serve);
}
