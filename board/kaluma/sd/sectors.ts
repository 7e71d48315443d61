// What stands between Kaluma's FAT module and its card driver. The driver moves one sector however
// many it is given, and says nothing of a card that has gone. The FAT module drops its errors.

export const SECTOR = 512;

export const enum Control {
  Start = 1,
  Sectors = 4,
  SectorSize,
}

/**
 * The card's sectors from `start` on. After the first failure nothing more is written, so the card
 * is left as by a loss of power.
 */
export function guardedSectors(
  card: KalumaBlockDevice,
  start: number,
  onFailed: () => void,
): KalumaBlockDevice {
  // The driver ignores a view's offset.
  const one = new Uint8Array(SECTOR);
  let failed = false;

  function changes(sector: number, mark: number): boolean {
    one[0] = mark;
    card.read(start + sector, one);
    return one[0] !== mark;
  }

  function fail(): void {
    failed = true;
    onFailed();
  }

  return {
    // The card has been started, and the driver's way to stop it forgets the pins.
    ioctl: (operation) => (operation >= Control.Sectors ? card.ioctl(operation) : 0),
    read(first, bytes) {
      for (let at = 0; at < bytes.length; at += SECTOR, first++) {
        try {
          // A sector's first byte cannot be both marks.
          if (!failed && !changes(first, 0xa5) && !changes(first, 0x5a)) fail();
        } catch (_unreadable) {
          fail();
        }
        bytes.set(failed ? new Uint8Array(SECTOR) : one, at);
      }
    },
    write(first, bytes) {
      try {
        for (let at = 0; !failed && at < bytes.length; at += SECTOR)
          card.write(
            start + first++,
            bytes.length === SECTOR ? bytes : bytes.slice(at, at + SECTOR),
          );
      } catch (_unwritable) {
        fail();
      }
    },
  };
}

/** Reads fields from sectors, and keeps the last sector. */
export class SectorReader {
  private readonly bytes = new Uint8Array(SECTOR);
  private loaded = -1;

  constructor(private readonly device: KalumaBlockDevice) {}

  load(sector: number): Uint8Array {
    if (sector !== this.loaded) this.device.read((this.loaded = sector), this.bytes);
    return this.bytes;
  }

  /** The little-endian number that lies `at` bytes behind the start of a sector, however far. */
  number(sector: number, at: number, size: number): number {
    let value = 0;
    for (let next = at + size - 1; next >= at; next--)
      value = value * 256 + this.load(sector + Math.floor(next / SECTOR))[next % SECTOR];
    return value;
  }
}
