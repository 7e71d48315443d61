import { Run, Unfit, unlessRefused } from "../tree/Run";
import { Filter, Place } from "./Filter";
import { SyncResult } from "./options";
import { Listing, Match, Pairing } from "./Pairing";
import { Item, Side } from "./Side";

/** Something at the source, with what the target has of that name and kind. */
export interface Pair extends Place, Pick<Match, "target" | "rival"> {
  source: Item;
  children: Pair[];
  /** It is a folder with something in it, all of which is left out. */
  hollow?: boolean;
}

/** Something that only the target has. */
export interface Extra {
  steps: string[];
  item: Item;
  children: Extra[];
  /** It holds something that is excluded. */
  stays?: boolean;
}

/** A file that takes a folder's place, or a folder that takes a file's. */
export interface Swap {
  pair: Pair;
  obstacle: Extra;
  /** A free path beside the obstacle. */
  aside: string[];
}

const below = ({ from, to }: Place, name: string, toName = name): Place => ({
  from: [...from, name],
  to: [...to, toName],
});

/** Lists both sides in full, before anything is changed. */
export class Plan {
  readonly extras: Extra[] = [];
  readonly swaps: Swap[] = [];
  readonly unproven: NonNullable<SyncResult["unproven"]> = [];

  constructor(
    private readonly run: Run,
    private readonly from: Side,
    private readonly to: Side,
    private readonly filter: Filter,
    private readonly deleting: boolean,
  ) {}

  async pair(place: Place, source: Item, match: Pick<Match, "target" | "rival">): Promise<Pair> {
    const pair: Pair = { ...place, source, target: match.target, rival: match.rival, children: [] };
    if (source.folder) await this.fill(pair);
    return pair;
  }

  /** All that is to be deleted. */
  get doomed(): Extra[] {
    return [...this.swaps.map(({ obstacle }) => obstacle), ...this.extras];
  }

  private async fill(folder: Pair): Promise<void> {
    const { run, filter } = this;
    const sources = await this.from.list(folder.from);
    const targets = folder.target ? await this.to.list(folder.to) : [];
    const from: Listing = { side: this.from, steps: folder.from, items: sources };
    const to: Listing = { side: this.to, steps: folder.to, items: targets };
    const pairing = new Pairing(run, from, to, this.deleting);
    const all = [...sources, ...targets];
    const excluded: Item[] = [];
    let leftOut = 0;
    for (const source of sources) {
      const place = below(folder, source.name);
      if (await filter.excludes(place, source.folder)) excluded.push(source);
      else {
        await run.attempt(this.from.label(place.from), async () => {
          if (source.odd) throw new Unfit(`Skipped, as ${source.odd}`);
          if (!(await this.add(folder, source, await pairing.match(source), all))) leftOut++;
        });
      }
    }
    folder.hollow = sources.length > 0 && excluded.length + leftOut === sources.length;
    for (const source of excluded)
      await run.attempt(this.from.label([...folder.from, source.name]), () =>
        pairing.shield(source),
      );
    for (const item of this.deleting ? pairing.unmatched() : []) {
      const place = below(folder, item.name);
      if (await filter.excludes(place, item.folder)) continue;
      const path = this.to.label(place.to);
      await run.attempt(path, async () => {
        const reason = await pairing.doubtAbout(item);
        if (reason) this.unproven.push({ path, reason });
        else this.extras.push(await this.extra(place, item));
      });
    }
  }

  /** Returns false if there is nothing to do about it after all. */
  private async add(folder: Pair, source: Item, match: Match, siblings: Item[]): Promise<boolean> {
    const place = below(folder, source.name, match.name);
    const { target } = match;
    const there = below(folder, target?.name ?? match.name);
    if (target && (target.odd || target.folder !== source.folder)) {
      const pair = await this.pair(place, source, {});
      const obstacle = await this.obstacle(there, target);
      this.swaps.push({ pair, obstacle, aside: [...folder.to, this.freeName(siblings)] });
      return true;
    }
    const isRespelled = target && target.name !== source.name;
    if (isRespelled && (await this.filter.excludes(there, target.folder))) return false;
    const pair = await this.pair(place, source, match);
    if (pair.hollow && (await unlessRefused(this.run, this.to.holdsFolders())) === false)
      return false;
    folder.children.push(pair);
    return true;
  }

  /** Throws unless all of it may be deleted. */
  private async obstacle(place: Place, item: Item): Promise<Extra> {
    const refuse = (more: string): never => {
      const kind = item.odd ?? `it is a ${item.folder ? "folder" : "file"}`;
      throw new Unfit(`${this.to.label(place.to)} is in the way: ${kind}${more}`);
    };
    if (await this.filter.excludes(place, item.folder)) refuse(", and excluded");
    if (item.folder && !(await this.from.holdsFolders())) refuse(", which the board cannot have");
    if (!this.deleting) refuse(". With --delete it is replaced");
    const extra = await this.extra(place, item);
    return extra.stays ? refuse(", and holds something that is excluded") : extra;
  }

  private async extra(place: Place, item: Item): Promise<Extra> {
    const extra: Extra = { steps: place.to, item, children: [] };
    for (const child of item.folder && !item.odd ? await this.to.list(place.to) : []) {
      const inside = below(place, child.name);
      if (await this.filter.excludes(inside, child.folder)) extra.stays = true;
      else {
        await this.run.attempt(this.to.label(inside.to), async () => {
          extra.children.push(await this.extra(inside, child));
        });
      }
    }
    extra.stays ||= extra.children.some(({ stays }) => stays);
    return extra;
  }

  /** Short enough for any store. */
  private freeName(items: Item[]): string {
    const names = [
      ...items.map(({ name }) => name),
      ...this.swaps.map(({ aside }) => aside.at(-1)!),
    ];
    const taken = new Set(names.map((name) => name.toLowerCase()));
    for (let number = 0; ; number++)
      if (!taken.has(`sync${number}.tmp`)) return `sync${number}.tmp`;
  }
}
