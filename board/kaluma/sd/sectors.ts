// What stands between Kaluma's FAT module and its card driver. The driver moves one sector however
// many it is given, and says nothing of a card that has gone. The FAT module drops its errors.

const SECTOR = 512;

export const enum Control {
  Start = 1,
  Sectors = 4,
  SectorSize,
}

/** After the first failure nothing more is written, so the card is left as by a loss of power. */
export function guardedSectors(card: KalumaBlockDevice, onFailed: () => void): KalumaBlockDevice {
  // The driver ignores a view's offset.
  const one = new Uint8Array(SECTOR);
  let failed = false;

  function changes(sector: number, mark: number): boolean {
    one[0] = mark;
    card.read(sector, one);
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
          card.write(first++, bytes.length === SECTOR ? bytes : bytes.slice(at, at + SECTOR));
      } catch (_unwritable) {
        fail();
      }
    },
  };
}
