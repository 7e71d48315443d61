// Neither of Kaluma's file systems tells an open reader that its file has gone.

/** The files that a store's peers are reading. */
export class Readers {
  private readonly open: Reading[] = [];

  begin(path: string): Reading {
    const reading = { path, intact: true };
    this.open.push(reading);
    return reading;
  }

  end(reading: Reading): void {
    this.open.splice(this.open.indexOf(reading), 1);
  }

  /** The file is being replaced or removed. */
  fail(path: string): void {
    for (const reading of this.open) if (reading.path === path) reading.intact = false;
  }
}

export interface Reading {
  readonly path: string;
  intact: boolean;
}
