import { IgnoreFiles } from "../tree/IgnoreFiles";
import { Peer } from "../tree/Peer";
import { hasEscapes, unspelled } from "../tree/spellings";
import { IsExcluded } from "./exclusions";

/** One path, as each side spells it. */
export interface Place {
  from: string[];
  to: string[];
}

/** What a round neither copies nor deletes. */
export class Filter {
  constructor(
    private readonly isExcluded: IsExcluded,
    private readonly ignoreFiles: IgnoreFiles,
    private readonly peer: Peer,
    private readonly localEnd: keyof Place,
  ) {}

  async excludes(place: Place, folder: boolean): Promise<boolean> {
    const local = place[this.localEnd];
    // People write their rules with "é", whatever a card lists.
    const isSpelled =
      local.some(hasEscapes) && (await this.peer.storeForSure()) === "Kaluma's card";
    const plain = isSpelled ? local.map(unspelled) : local;
    const paths = [plain, place.from, place.to];
    return (
      paths.some((steps) => this.isExcluded(steps, folder)) ||
      this.ignoreFiles.ignores(plain, folder)
    );
  }
}
