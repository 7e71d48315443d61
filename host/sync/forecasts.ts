// Writers for a dry run. They change nothing, and throw what the real ones would.

import fs from "node:fs";
import { basename, dirname } from "node:path";
import { mayRun } from "../../board/espruino/runnable";
import { hexByte } from "../../src/io/bytes";
import { obexError } from "../../src/io/error";
import { MAX_DEPTH } from "../../src/profiles/folders";
import { Code } from "../../src/protocol/codes";
import { explain } from "../../src/protocol/refusals";
import { storedSize } from "../../src/protocol/text";
import { Intent } from "../client/Call";
import { Abilities } from "../client/capability";
import { causeOfRefusal } from "../client/causes";
import { ClientError, clientError } from "../client/faults";
import { replaceable } from "../disk/StagedFile";
import { Store } from "../tree/Peer";
import { ends } from "../tree/Run";
import { STAND_IN } from "../tree/spellings";
import { Pair } from "./Plan";
import { Item } from "./Side";
import { checkRemovable, Ends, Writer, Written } from "./writers";

const MOST_LOCAL_NAME = 255;
const BLOCK = 4096;
/** littlefs keeps a file up to this size in its folder's own blocks. */
const INLINE = 256;

/** About what a file takes in a store. */
function footprint(store: Store, size: number): number {
  if (store === "Storage") return 32 + 4 * Math.ceil(size / 4);
  return size > INLINE ? BLOCK * Math.ceil(size / BLOCK) : 0;
}

/** About what must be free for it to arrive. Espruino has no rename, so it copies what it has staged. */
function roomToArrive(store: Store, size: number, old?: number): number {
  const copy = Math.max(size - (old ?? 0), 0);
  if (store === "Storage") return 144 + size + (old === undefined ? 0 : copy);
  return store === "Espruino's card" ? 65536 + size + copy : footprint(store, size);
}

export class RemoteForecast implements Writer {
  private abilities?: Promise<Abilities>;
  /** How many bytes fewer would be free by now. */
  private used = 0;
  /** The paths that would be new, in upper case. */
  private readonly added = new Set<string>();

  constructor(private readonly ends: Ends) {}

  async isTaken(steps: string[]): Promise<boolean> {
    const folds = (await this.ends.remote.peer.store()) === "Espruino's card";
    return folds && this.added.has(this.keyOf(steps));
  }

  async makeFolder(steps: string[]): Promise<void> {
    await this.checkFolders(this.ends.remote.path(steps), steps.length ? -1 : 0);
    this.added.add(this.keyOf(steps));
  }

  async write({ from, source, target }: Pair, steps: string[]): Promise<Written> {
    const { local, remote } = this.ends;
    const [path, store, size] = [remote.path(steps), await remote.peer.store(), source.size!];
    if (!steps.length && !target) await this.checkFolders(path.slice(0, -1), 0);
    fs.accessSync(local.label(from), fs.constants.R_OK);
    const intent: Intent = { verb: "put", name: path.at(-1), length: size };
    await this.checkWritable(intent, path);
    if (!target) await this.checkName(intent, path);
    await this.checkNoCode(intent, path);
    if (roomToArrive(store, size, target?.size) > ((await this.free()) ?? Infinity))
      await this.refuse(Code.StoreFull, intent, path);
    this.used += footprint(store, size) - (target ? footprint(store, target.size ?? 0) : 0);
    this.added.add(this.keyOf(steps));
    return { size };
  }

  async move(): Promise<void> {}

  async remove(steps: string[], item: Item): Promise<void> {
    const { remote } = this.ends;
    const path = remote.path(steps);
    const intent: Intent = { verb: "remove", name: item.name };
    checkRemovable(item);
    await this.checkWritable(intent, path);
    if (item.size) await this.checkNoCode(intent, path);
    if (item.name.includes(STAND_IN) && !(await remote.find(steps, item.folder)))
      await this.refuse(Code.NotFound, intent, path);
    this.used -= footprint(await remote.peer.store(), item.size ?? 0);
  }

  private keyOf(steps: string[]): string {
    return steps.join("/").replace(/[a-z]+/g, (letters) => letters.toUpperCase());
  }

  private async free(): Promise<number | undefined> {
    const free = (await this.ends.remote.peer.facts())?.free;
    return free === undefined ? free : Math.max(free - this.used, 0);
  }

  /** @param first the first step that may be new */
  private async checkFolders(path: string[], first: number): Promise<void> {
    const { peer } = this.ends.remote;
    for (let depth = path.length - path.slice(first).length + 1; depth <= path.length; depth++) {
      const folder = path.slice(0, depth);
      const intent: Intent = { verb: "create", name: folder.at(-1) };
      await this.checkWritable(intent, folder);
      if ((await peer.store()) === "Storage")
        await this.refuse(Code.NotImplemented, intent, folder);
      await this.checkName(intent, folder);
      if (depth > MAX_DEPTH && (await peer.facts())?.ours)
        await this.refuse(Code.NameTooLong, intent, folder);
    }
  }

  private async checkWritable(intent: Intent, path: string[]): Promise<void> {
    const { client, signal } = this.ends.run;
    this.abilities ??= client.abilities({ signal });
    if ((await this.abilities).readOnly) await this.refuse(Code.Forbidden, intent, path);
  }

  /** Peers neither store nor delete what Espruino could run. */
  private async checkNoCode(intent: Intent, path: string[]): Promise<void> {
    if ((await this.ends.remote.peer.store()) === "Storage" && mayRun(intent.name!))
      await this.refuse(Code.Forbidden, intent, path);
  }

  /** Our servers refuse to look for a name that they would refuse to store, in any folder. */
  private async checkName(intent: Intent, path: string[]): Promise<void> {
    const { run, remote } = this.ends;
    const [facts, store] = [await remote.peer.facts(), await remote.peer.store()];
    if (!facts?.ours) return;
    await remote.peer.find([intent.name!], false).catch((error: ClientError) => {
      if (ends(run, error) || error.code < Code.BadRequest) throw error;
      const isForName = error.code === Code.Forbidden || error.code === Code.NameTooLong;
      return isForName && this.refuse(error.code, intent, path);
    });
    if (store === "Espruino's card" && storedSize(path.join("/")) > facts.maxName!)
      await this.refuse(Code.NameTooLong, intent, path);
  }

  /** In the words that the real refusal would get. */
  private async refuse(code: Code, intent: Intent, path: string[]): Promise<never> {
    const { run, remote } = this.ends;
    const facts = await remote.peer.facts();
    const [words, remedy] = causeOfRefusal(obexError(code, explain(code)), {
      ...intent,
      midway: false,
      service: "files",
      wantsFiles: true,
      checked: run.client.checked,
      hasPassword: false,
      depth: path.length - 1,
      peer: facts && { ...facts, free: await this.free() },
    });
    const tail = words.includes("(0x") ? "" : ` (0x${hexByte(code)})`;
    throw clientError(code, words + tail, { remedy });
  }
}

/** The nearest folder that exists must let us in. */
function checkCreatable(path: string): void {
  if (Buffer.byteLength(basename(path)) > MOST_LOCAL_NAME && process.platform === "linux")
    throw new Error("Its name is too long for this computer");
  let folder = dirname(path);
  while (!fs.existsSync(folder)) folder = dirname(folder);
  fs.accessSync(folder, fs.constants.W_OK);
}

export function localForecast({ local, remote }: Ends): Writer {
  return {
    isTaken: async () => false,
    makeFolder: async (steps) => checkCreatable(local.label(steps)),
    async write({ from, source, target }, steps) {
      const path = local.label(steps);
      checkCreatable(path);
      if (target) replaceable(path);
      if (!(await remote.find(from, false)))
        throw new Error("The board lists it, but has no such file");
      return { size: source.size };
    },
    async move() {},
    remove: async (steps) => checkCreatable(local.label(steps)),
  };
}
