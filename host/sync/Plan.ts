import { Run } from "../tree/Run";
import { IsExcluded } from "./exclusions";
import { Item, Side } from "./Side";

/** Something at the source, with what the target has of that name and kind. */
export interface Pair {
  steps: string[];
  source: Item;
  target?: Item;
  children: Pair[];
}

/** Something that only the target has. */
export interface Extra {
  steps: string[];
  item: Item;
  children: Extra[];
  /** It holds something that is excluded. */
  stays?: boolean;
}

/** What FAT, macOS and Windows take for one name. */
const fold = ({ name }: Item): string => name.normalize().toLowerCase();

/** Lists both sides in full, before anything is changed. */
export class Plan {
  readonly extras: Extra[] = [];
  /** These can be copied only once an extra has made way. */
  readonly waiting: Pair[] = [];

  constructor(
    private readonly run: Run,
    private readonly from: Side,
    private readonly to: Side,
    private readonly rules: { isExcluded: IsExcluded; deleting: boolean },
  ) {}

  async pair(steps: string[], source: Item, target?: Item): Promise<Pair> {
    const pair: Pair = { steps, source, target, children: [] };
    if (source.odd) throw new Error(`Skipped, as ${source.odd}`);
    if (source.folder) await this.fill(pair);
    return pair;
  }

  private async fill({ steps, target, children }: Pair): Promise<void> {
    const { isExcluded, deleting } = this.rules;
    const sources = await this.from.list(steps);
    const targets = target ? await this.to.list(steps) : [];
    const sourceNames = new Set(sources.map(({ name }) => name));
    const byName = new Map(targets.map((item) => [item.name, item]));
    const unwanted = targets.filter(
      ({ name, folder }) =>
        deleting && !sourceNames.has(name) && !isExcluded([...steps, name], folder),
    );
    // Where case is ignored, deleting "a" after copying "A" would delete the copy.
    const twins = new Set(unwanted.map(fold));
    for (const source of sources) {
      const path = [...steps, source.name];
      const there = byName.get(source.name);
      if (isExcluded(path, source.folder)) continue;
      await this.run.attempt(this.from.label(path), async () => {
        const blocked = !!there && (!!there.odd || there.folder !== source.folder);
        const pair = await this.pair(path, source, blocked ? undefined : there);
        if (blocked) await this.makeWay(path, there);
        (blocked || (!there && twins.has(fold(source))) ? this.waiting : children).push(pair);
      });
    }
    for (const item of unwanted) await this.addExtra([...steps, item.name], item, this.extras);
  }

  private async makeWay(steps: string[], item: Item): Promise<void> {
    const { isExcluded, deleting } = this.rules;
    if (deleting && !isExcluded(steps, item.folder)) return this.addExtra(steps, item, this.extras);
    const kind = item.odd ?? `it is a ${item.folder ? "folder" : "file"}`;
    const advice = deleting ? "" : ". With --delete it is replaced";
    throw new Error(`${this.to.label(steps)} is in the way: ${kind}${advice}`);
  }

  private addExtra(steps: string[], item: Item, siblings: Extra[]): Promise<void> {
    return this.run.attempt(this.to.label(steps), async () => {
      const extra: Extra = { steps, item, children: [] };
      for (const child of item.folder && !item.odd ? await this.to.list(steps) : []) {
        const path = [...steps, child.name];
        if (this.rules.isExcluded(path, child.folder)) extra.stays = true;
        else await this.addExtra(path, child, extra.children);
      }
      siblings.push(extra);
    });
  }
}
