import { Fault } from "../../src/io/error";
import { Code } from "../../src/protocol/codes";
import { ClientError } from "../client/faults";
import { takenFor } from "../tree/Namesakes";
import { isPassing } from "../tree/Peer";
import { ends, Run, unlessRefused } from "../tree/Run";
import { caseless, Lookalikes, mayBeShortName, STAND_IN } from "../tree/spellings";
import { Item, Side } from "./Side";

/** One folder on one side. */
export interface Listing {
  side: Side;
  steps: string[];
  items: Item[];
}

/** What the target has for an item of the source. */
export interface Match {
  /** By which the target is asked for it. */
  name: string;
  target?: Item;
  /** A new name that the target may turn out to take for this other one. */
  rival?: string;
}

/** What a board says to a name that it hides or cannot have, and a client to one that fits no packet. */
const NEVER_LISTED: number[] = [Code.Forbidden, Code.NameTooLong, Fault.Usage];

const isStandIn = ({ name, size }: Item): boolean => name === STAND_IN && size === undefined;

const mayBe = (one: Item, other: Item): boolean =>
  one.folder === other.folder && (one.size ?? other.size) === (other.size ?? one.size);

/** Works out which names of two folders are one file, although either side may fold, spell or hide them. */
export class Pairing {
  private readonly sources: Lookalikes<Item>;
  private readonly targets: Lookalikes<Item>;
  private readonly newcomers = new Lookalikes<Item>();
  private readonly byName: Map<string, Item>;
  /** Of each item of the target, the source's item that it is. */
  private readonly owners = new Map<Item, Item>();
  private readonly standIns: Item[];
  private readonly doubted = new Set<Item>();

  constructor(
    private readonly run: Run,
    private readonly from: Listing,
    private readonly to: Listing,
    private readonly deleting: boolean,
  ) {
    this.sources = new Lookalikes(from.items);
    this.targets = new Lookalikes(to.items);
    this.byName = new Map(to.items.map((item) => [item.name, item]));
    for (const source of from.items) {
      const target = this.byName.get(source.name);
      if (target) this.owners.set(target, source);
    }
    this.standIns = this.unmatched().filter(isStandIn);
  }

  /** What only the target has, once each item of the source has had its turn. */
  unmatched(): Item[] {
    return this.to.items.filter((item) => !this.owners.has(item));
  }

  /** Throws if the target takes it for another item of the source. */
  async match(source: Item): Promise<Match> {
    const { name } = source;
    const target = this.byName.get(name) ?? (await this.aliasAtTarget(source));
    if (target) return { name, target: this.own(target, source) };
    const alias = await this.aliasAtSource(source);
    if (alias) return { name: alias.name, target: this.own(alias, source) };
    return { name, rival: await this.rivalOf(source) };
  }

  /** For an excluded item: its copy stays, however that is spelled, but not something of another kind. */
  async shield(source: Item): Promise<void> {
    if (!this.deleting || !this.targets.closeTo(source.name).length) return;
    const { target } = await this.match(source).catch((error): Partial<Match> => {
      if (ends(this.run, error) || isPassing(error)) throw error;
      return {};
    });
    if (target && target.folder !== source.folder) this.owners.delete(target);
  }

  /** Why an unmatched item may be at the source all the same. Undefined is proof that it is not. */
  async doubtAbout(item: Item): Promise<string | undefined> {
    const { side, steps } = this.from;
    if (this.doubted.has(item)) return "it may be what is copied under a like name";
    if (side.listsAll) return undefined;
    const path = [...steps, item.name];
    const twin = this.sources.like(item.name).find(({ folder }) => folder === item.folder);
    const blind = await side.blindTo(path, item.folder);
    if (blind && !twin) return blind;
    try {
      if (!(await side.find(path, item.folder))) return blind;
    } catch (error) {
      if (!NEVER_LISTED.includes((error as ClientError).code)) throw error;
      return "the board hides that name, or cannot have it";
    }
    if (twin) throw takenFor(side.title, this.to.side.label([...this.to.steps, twin.name]));
    return "the board has it, but does not list it";
  }

  private own(target: Item, source: Item): Item {
    const owner = this.owners.get(target) ?? source;
    if (owner !== source) throw this.clashWith(owner);
    this.owners.set(target, source);
    return target;
  }

  private clashWith({ name }: Item): Error {
    return takenFor(this.to.side.title, this.from.side.label([...this.from.steps, name]));
  }

  /** What the target takes a name for that its listing does not have. */
  private async aliasAtTarget(source: Item): Promise<Item | undefined> {
    const { name } = source;
    const { side, items } = this.to;
    const unforeseeable = this.standIns.length > 0 || (items.length > 0 && mayBeShortName(name));
    // Before anything is deleted, a peer is asked even about names that look like no other.
    const atStake = this.deleting && this.owners.size < items.length;
    if (!unforeseeable && !atStake && !this.targets.like(name).length) return undefined;
    const keyOf = await side.keyOf();
    const known =
      keyOf && this.targets.closeTo(name).find((one) => keyOf(one.name) === keyOf(name));
    if (known || (keyOf && !unforeseeable)) return known;
    const found = await this.askTarget(source);
    return found && this.listedAs(found, source);
  }

  private async askTarget({ name, folder }: Item): Promise<Item | undefined> {
    const { side, steps } = this.to;
    const close = this.targets.closeTo(name);
    const mayDiffer = this.standIns.length || close.some((one) => one.folder !== folder);
    try {
      for (const kind of mayDiffer ? [folder, !folder] : [folder]) {
        const found = await side.find([...steps, name], kind);
        if (found) return found;
      }
    } catch (error) {
      const mayBeTaken = this.standIns.length > 0 || this.targets.like(name).length > 0;
      if (ends(this.run, error) || (mayBeTaken && isPassing(error))) throw error;
      // A peer may take files that it does not give.
      for (const one of close) this.doubted.add(one);
    }
    return undefined;
  }

  /** Which entry of the listing is what was found under another name. A hidden file is itself. */
  private listedAs(found: Item, source: Item): Item {
    const fits = (one: Item): boolean => !isStandIn(one) && mayBe(one, found);
    const close = this.targets.closeTo(found.name).filter(fits);
    if (!close.length && this.standIns.length) {
      this.owners.set(this.standIns.pop()!, source);
      return found;
    }
    const like = close.length ? close : this.targets.like(found.name).filter(fits);
    // A side that folds more than this could not hold the others beside it.
    const closest = like.filter(({ name }) => caseless(name) === caseless(found.name));
    for (const candidates of [like, closest]) if (candidates.length === 1) return candidates[0];
    const [suspect] = like.length ? like : this.to.items.filter(fits);
    if (!suspect) return found;
    const { side, steps } = this.to;
    throw takenFor(side.title, `another name, perhaps ${side.label([...steps, suspect.name])}`);
  }

  /** An item of the target that the source takes for this one, as a card lists "é" as "%C3%A9". */
  private async aliasAtSource({ name, folder }: Item): Promise<Item | undefined> {
    const { side, steps } = this.from;
    if (side.listsAll) return undefined;
    for (const item of this.targets.closeTo(name)) {
      if (this.owners.has(item) || item.folder !== folder) continue;
      const keyOf = await side.keyOf();
      const isSame = keyOf
        ? keyOf(item.name) === keyOf(name)
        : this.sources.closeTo(name).length === 1 &&
          (await unlessRefused(this.run, side.find([...steps, item.name], folder)));
      if (isSame) return item;
    }
    return undefined;
  }

  /** Two new names cannot be told apart by asking until one of them is there. */
  private async rivalOf(source: Item): Promise<string | undefined> {
    const { name } = source;
    const close = this.newcomers.closeTo(name);
    const like = close[0] ?? this.newcomers.like(name)[0];
    const keyOf = like && (await this.to.side.keyOf());
    const twin = keyOf && close.find((one) => keyOf(one.name) === keyOf(name));
    if (twin) throw this.clashWith(twin);
    this.newcomers.add(source);
    if (like && !keyOf) return this.from.side.label([...this.from.steps, like.name]);
    return mayBeShortName(name) ? "the short form of another name" : undefined;
  }
}
