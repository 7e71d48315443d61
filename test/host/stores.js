// Each store that `sync` can meet, and local folders, behind one face. A tree is a Map of text by
// path, in which null is a folder. `key` and `lists` state each store's rules for names afresh.

import fs from "node:fs";
import { join } from "node:path";
import {
  checkedServer,
  folderServices,
  FolderStore,
  ObexClient,
  ServerSession,
  sync,
} from "tiny-obex/node";
import { VirtualTime } from "tiny-obex/sim";
import { linkedForKaluma } from "../released/linked.js";
import { joined, rig, tempFolder } from "../support/rig.js";
import { asMacOs, foldingFolder } from "./foldingDisk.js";
import { contentOf } from "./peers.js";
import { tapped } from "./support.js";

const ON_ESPRUINO_CARD = `require("obex-files").files(require("obex").uart(Serial1, 115200),
  { store: require("obex-sd").sdCard(), parts: [require("obex-checked").checkedServer()] });`;
const ON_KALUMA_CARD = `import { checkedServer, files, sdCard, uart } from "tiny-obex/kaluma";
  files(uart(0, 115200), { store: sdCard(), parts: [checkedServer()] });`;

const [asBytes, fromBytes] = [
  (text) => Buffer.from(text).toString("latin1"),
  (bytes) => Buffer.from(bytes, "latin1").toString(),
];
const itself = (name) => name;
const inCapitals = (name) => name.replace(/[a-z]/g, (letter) => letter.toUpperCase());
const spelled = (path) =>
  path.replace(/[^ -~]+|["*:<>?|]|[. ](?=\/|$)/gu, (signs) =>
    [...Buffer.from(signs)].map((byte) => "%" + byte.toString(16).toUpperCase()).join(""),
  );
const everyStep = (test) => (path) => path.split("/").every(test);
const isAllowed = (name) => !/^\.obex|\\/i.test(name);
const fitsIn = (most) => (name) => isAllowed(name) && Buffer.byteLength(name) <= most;

const treeOf = (files, nameOf = itself) =>
  new Map(
    [...files]
      .map(([path, bytes]) => [nameOf(path), bytes && Buffer.from(bytes).toString("latin1")])
      .filter(([path]) => path),
  );

let clock = Date.UTC(2020, 0) / 1000;

/** Each file gets a time of its own, as edits that are seconds apart do. */
export function disk(root = tempFolder(), key = itself) {
  return {
    root,
    key,
    lists: () => true,
    tree: () => new Map(Object.entries(contentOf(root))),
    put(path, text) {
      if (text === null) return fs.mkdirSync(join(root, path), { recursive: true });
      fs.writeFileSync(join(root, path), text, "latin1");
      fs.utimesSync(join(root, path), (clock += 10), clock);
    },
  };
}

export const foldingDisk = () => disk(foldingFolder(), asMacOs);

function served(folder) {
  const time = new VirtualTime();
  let session;
  function transport() {
    const { client, server } = joined(time);
    const services = folderServices(new FolderStore(folder.root));
    session = new ServerSession(server, services, { parts: [checkedServer()] });
    return client;
  }
  const stop = () => session.close();
  return { ...folder, lists: everyStep(fitsIn(255)), time, transport, stop, start() {} };
}

async function onBoard(name, options, describe) {
  const { board, time } = await rig(name, options);
  return {
    board,
    time,
    key: itself,
    tree: () => treeOf(board.files()),
    put: (path, text) => board.setFile(path, text === null ? null : Buffer.from(text, "latin1")),
    transport: () => board.uart.transport(),
    stop: () => board.powerOff(),
    start: () => board.boot(),
    ...describe(board),
  };
}

let kalumaCard;

/** `tooLarge` is the size of a file that cannot fit. What a store `guards`, peers may not change. */
const MAKERS = {
  Storage: () =>
    onBoard("espruino", { checked: true, storage: 20_000 }, () => ({
      tooLarge: 21_000,
      guards: (name) => !/\.\w+$/.test(name),
      lists: (path, folder) => !folder && fitsIn(28)(path) && !/\/|^\.|\.js$|^.:/i.test(path),
    })),
  littlefs: () =>
    onBoard("kaluma", { checked: true }, () => ({
      tooLarge: 530_000,
      lists: everyStep(fitsIn(255)),
    })),
  "Espruino's card": () =>
    onBoard("espruino", { code: ON_ESPRUINO_CARD, sdCard: 100_000 }, ({ sdCard }) => ({
      tooLarge: 50_000,
      key: inCapitals,
      lists: (path) =>
        fitsIn(63)(path) &&
        everyStep((name) => isAllowed(name) && !/[~:*?"<>|]|^ |[. ]$|\.js$/i.test(name))(path),
      tree: () => treeOf(sdCard.contents(), fromBytes),
      put(path, text) {
        const card = sdCard.api();
        if (text !== null) card.writeFileSync(asBytes(path), text);
        else if (!card.statSync(asBytes(path))) card.mkdirSync(asBytes(path));
      },
    })),
  async "Kaluma's card"() {
    const code = await (kalumaCard ??= linkedForKaluma(ON_KALUMA_CARD));
    return onBoard("kaluma", { code, sdCard: 200_000 }, (board) => ({
      key: (path) => inCapitals(spelled(path)),
      lists: everyStep(fitsIn(85)),
      tree: () => treeOf(board.files(), (path) => /^sd\/(?!OBEX\.TMP)(.*)/.exec(path)?.[1]),
      put: (path, text) =>
        board.setFile("sd/" + spelled(path), text === null ? null : Buffer.from(text, "latin1")),
    }));
  },
  "a folder": async () => served(disk()),
  "a folder that ignores case": async () => served(foldingDisk()),
};

export const STORES = Object.keys(MAKERS);

/** @param files text by path; null is a folder */
export function fill(side, files) {
  for (const [path, text] of Object.entries(files)) {
    const steps = path.split("/");
    for (let depth = 1; depth < steps.length; depth++)
      side.put(steps.slice(0, depth).join("/"), null);
    side.put(path, text);
  }
  return side;
}

export async function storeWith(name, files = {}) {
  const store = fill(await MAKERS[name](), files);
  const drive = (promise) => store.time.drive(promise, Infinity);

  /** With `cutAt`, the peer loses power at that request, and is started again afterwards. */
  let wasCut;
  async function connected(work, { checked, cutAt = Infinity } = {}) {
    let left = Infinity;
    const transport = tapped(store.transport(), () => void (left-- === 0 && store.stop()));
    const client = await drive(ObexClient.connect(transport, { checked, retries: 0 }));
    left = cutAt;
    try {
      return await drive(work(client));
    } finally {
      wasCut = left < 0;
      left = Infinity;
      await drive(client.close());
      if (wasCut) store.start();
    }
  }

  /** One sync. It gives its result, with `failures` as lines, or with `ended` if the link was lost. */
  async function synced(from, to, { checked, cutAt, ...options } = {}) {
    const failures = [];
    const onFailure = (path, { message }) => failures.push(`${path}: ${message}`);
    const work = (client) => sync(client, from, to, { ...options, onFailure });
    const result = await connected(work, { checked, cutAt }).catch((ended) => {
      if (!wasCut) throw ended;
      return { ended };
    });
    return { ...result, failures, wasCut };
  }

  return { ...store, connected, synced };
}
