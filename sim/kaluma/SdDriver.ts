const SECTOR = 512;
/** The card says that it has 32 GB, whatever room its volume has. */
export const SECTORS = 0x4000000;

export interface BlockDevice {
  read(sector: number, bytes: Uint8Array): void;
  write(sector: number, bytes: Uint8Array): void;
  ioctl(operation: number): number;
}

/** Kaluma's require("sdcard"), with its card. */
export class SdDriver {
  /** False pulls the card out. */
  inserted = true;
  readonly sectors = new Map<number, Uint8Array>();

  /** @param formatted gives a sector that has not been written */
  constructor(
    private readonly onWrite: () => void,
    private readonly formatted: (sector: number) => Uint8Array,
  ) {}

  /** The device of one boot. It moves one sector, whatever the size of the array. */
  device(): BlockDevice {
    let started = false;
    return {
      ioctl: (operation) => {
        if (operation !== 1) return { 4: SECTORS, 5: SECTOR }[operation] ?? 0;
        if (started || !this.inserted) throw new Error("SD Card init error.");
        started = true;
        return 1;
      },
      // With no card, it returns as if it had read.
      read: (sector, bytes) => {
        const content = this.sectors.get(sector) ?? this.formatted(sector);
        if (this.inserted) new Uint8Array(bytes.buffer).set(content);
      },
      write: (sector, bytes) => {
        if (!this.inserted) throw new Error("SDCard write error.");
        this.onWrite();
        this.sectors.set(sector, new Uint8Array(bytes.buffer, 0, SECTOR).slice());
      },
    };
  }
}
