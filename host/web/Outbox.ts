import { Turns } from "./waiting";

export interface Address {
  folder: string[];
  name: string;
}

export const isSameFolder = (a: string[], b: string[]): boolean => a.join("/") === b.join("/");

/** The files that are on their way to the board, which its listings do not show yet. */
export class Outbox {
  /** Uploads are planned one at a time, so that each knows of all before it. */
  readonly planning = new Turns();
  private readonly files = new Map<Address, { gone: Promise<void>; leave(): void }>();

  namesIn(folder: string[]): string[] {
    const here = [...this.files.keys()].filter((file) => isSameFolder(file.folder, folder));
    return here.map(({ name }) => name);
  }

  add(file: Address): void {
    let leave!: () => void;
    const gone = new Promise<void>((resolve) => (leave = resolve));
    this.files.set(file, { gone, leave });
  }

  remove(file: Address): void {
    this.files.get(file)?.leave();
    this.files.delete(file);
  }

  /** One for each earlier file with this address. Were it overtaken, the older content would stay. */
  aheadOf(file: Address): Promise<void>[] {
    const ahead = [];
    for (const [other, { gone }] of this.files) {
      if (other === file) break;
      if (other.name === file.name && isSameFolder(other.folder, file.folder)) ahead.push(gone);
    }
    return ahead;
  }
}
