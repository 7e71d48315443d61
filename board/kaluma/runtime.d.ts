// More of Kaluma, beside what ../runtime.d.ts has. The build never renames what is declared here.

declare function millis(): number;
declare function delayMicroseconds(microseconds: number): void;
declare function pinMode(pin: number, mode: number): void;
declare function digitalWrite(pin: number, level: number): void;
declare function btoa(bytes: Uint8Array): string;

/** A mounted file system. */
interface KalumaVolume {
  /** The last path that anyone has given to `fs`. */
  __pathout: string;
}

interface KalumaFs {
  // Kaluma exports these two for debugging.
  __lookup?(path: string): KalumaVolume;
  /** The open files by descriptor, with null for a free one. */
  __opens: unknown[];
}

/** Sectors of 512 bytes. */
interface KalumaBlockDevice {
  read(sector: number, bytes: Uint8Array): void;
  write(sector: number, bytes: Uint8Array): void;
  ioctl(operation: number): number;
}

interface KalumaSdPins {
  sck?: number;
  mosi?: number;
  miso?: number;
  cs?: number;
}

interface KalumaFat {
  mount(): void;
  open(path: string, flags: number, mode: number): number;
  read(id: number, buffer: Uint8Array, offset: number, length: number): number;
  write(id: number, buffer: Uint8Array, offset: number, length: number): number;
  close(id: number): void;
  stat(path: string): { type: number; size: number };
  readdir(path: string): string[];
  mkdir(path: string): void;
  unlink(path: string): void;
  rename(from: string, to: string): void;
}

declare function require(name: "sdcard"): {
  SDCard: new (bus: number, pins: KalumaSdPins) => KalumaBlockDevice;
};
declare function require(name: "vfs_fat"): {
  VFSFatFS: new (device: KalumaBlockDevice) => KalumaFat;
};
declare function require(name: "rtc"): { getTime(): number; setTime(milliseconds: number): void };
