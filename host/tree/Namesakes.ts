import { Peer } from "./Peer";
import { enter, Run, Unfit, unlessRefused } from "./Run";
import { Lookalikes, mayBeShortName } from "./spellings";

interface Sent {
  name: string;
  local: string;
}

interface Folder {
  sent: Lookalikes<Sent>;
  listed: Set<string>;
}

export const takenFor = (side: string, other: string): Unfit =>
  new Unfit(`Skipped, as ${side} takes it for ${other}: rename one of them`);

/** Keeps one command from sending two things that the peer takes for the same. */
export class Namesakes {
  private readonly folders = new Map<string, Folder>();
  private readonly peer: Peer;

  constructor(private readonly run: Run) {
    this.peer = new Peer(run);
  }

  /** Runs `send`, unless that would replace what this command has sent under another spelling. */
  async guard<T>(local: string, steps: string[], send: () => Promise<T>): Promise<T> {
    const [path, name] = [steps.slice(0, -1).join("/"), steps.at(-1)!];
    if (!this.folders.has(path))
      this.folders.set(path, { sent: new Lookalikes(), listed: new Set() });
    const folder = this.folders.get(path)!;
    const other = await this.namesakeOf(steps, folder);
    if (other) throw takenFor("the board", other);
    const result = await send();
    folder.sent.add({ name, local });
    return result;
  }

  private async namesakeOf(steps: string[], folder: Folder): Promise<string | undefined> {
    const name = steps.at(-1)!;
    const others = (sent: Sent[]): Sent[] => sent.filter((one) => one.name !== name);
    const [close, like] = [others(folder.sent.closeTo(name)), others(folder.sent.like(name))];
    if (!like.length && !mayBeShortName(name)) return undefined;
    const keyOf = await this.peer.keyOf();
    if (keyOf && !mayBeShortName(name))
      return close.find((one) => keyOf(one.name) === keyOf(name))?.local;
    if (!(await this.peer.findAny(steps))) return undefined;
    // It is there. If the listing has it and each of the others, they are different things.
    const isListed = (one: Pick<Sent, "name">): boolean => folder.listed.has(one.name);
    if (![{ name }, ...like].every(isListed))
      folder.listed = await this.namesIn(steps.slice(0, -1));
    if (isListed({ name })) return like.find((one) => !isListed(one))?.local;
    return (close[0] ?? like[0])?.local ?? "the short form of another name";
  }

  private async namesIn(folder: string[]): Promise<Set<string>> {
    const { client, signal } = this.run;
    await enter(this.run, folder);
    const entries = await unlessRefused(this.run, client.list({ signal }));
    return new Set(entries?.map(({ name }) => name));
  }
}
