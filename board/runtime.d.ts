// The parts of Espruino and Kaluma that board/ uses. The build never renames what is declared here.

declare function setTimeout(callback: () => void, milliseconds: number): number;
declare const console: { log(...values: unknown[]): void };

/** Put in front of a firmware file by `tiny-obex flash`, and set by the simulator. */
declare const OBEX_SETTINGS: import("./settings").Settings | undefined;

// Espruino

interface EspruinoSerial {
  /** What `setup` was last given, and uses again if it is given nothing. */
  _options?: EspruinoSerialOptions;
  /** The listeners for data. Older versions keep a single one as it is. */
  "#ondata"?: unknown[] | (() => void);
  setup(baud: number, options?: EspruinoSerialOptions): void;
  unsetup(): void;
  write(bytes: Uint8Array | string): void;
  on(event: "data", listener: (chunk: string) => void): void;
  removeListener(event: "data", listener: (chunk: string) => void): void;
}

interface EspruinoSerialOptions {
  tx?: unknown;
  rx?: unknown;
  cts?: unknown;
}

interface EspruinoStorage {
  read(name: string, offset?: number, length?: number): string | undefined;
  write(name: string, data: string | Uint8Array, offset?: number, size?: number): boolean;
  readJSON(name: string, orUndefined: true): EspruinoAppRecord | undefined;
  /** Of the names that contain `part`, and of their places in flash. */
  hash(part: string): number;
  erase(name: string): void;
  /** With `part`, the names that contain it. */
  list(part?: string): string[];
  open(name: string, mode: "r"): EspruinoStorageFile;
  compact(): void;
  getStats(): { fileBytes: number; trashBytes: number; freeBytes: number };
}

interface EspruinoStorageFile {
  read(length: number): string | undefined;
  getLength(): number;
  erase(): void;
}

interface EspruinoFile {
  read(length: number): string | undefined;
  write(data: string | Uint8Array): number;
  seek(position: number): void;
  close(): void;
}

interface EspruinoFs {
  readdirSync(path: string): string[] | undefined;
  statSync(path: string): { size: number; dir: boolean; mtime: Date } | undefined;
  readFileSync(path: string): string | undefined;
  writeFileSync(path: string, data: string): boolean;
  unlinkSync(path: string): boolean;
  mkdirSync(path: string): boolean;
  getFree?(path: string): { freeSectors: number; sectorSize: number } | undefined;
}

declare const global: {
  [name: string]: unknown;
  /** The interpreter's own variables. */
  "\xff": {
    timers: { watch?: { state: boolean; recur: boolean } }[];
    /** What `NRF.setServices` and `NRF.setSecurity` were last given. */
    BLE_SVC_D?: EspruinoServices;
    BLE_SVC_O?: object;
    BLE_SEC?: EspruinoSecurity;
  };
  // Each is there on some boards only.
  USB?: EspruinoSerial;
  Serial2?: EspruinoSerial;
  NRF?: object;
  ESP32?: object;
  Bangle?: object;
};
declare const Serial1: EspruinoSerial;
declare const Bluetooth: EspruinoSerial;
declare const process: {
  env: { BOARD: string; VERSION: string; MODULES: string; SPIFLASH?: number };
  /** `stackFree` is there on ARM only. */
  memory(collect: false): { stackFree: number };
};
declare function getTime(): number;
declare const BTN1: unknown;
declare const Modules: { getCached(): string[] };
declare const NRF: {
  on(event: "connect" | "disconnect", listener: () => void): void;
  removeListener(event: "connect" | "disconnect", listener: () => void): void;
  emit(event: "obex", chunk: string): void;
  "#onobex"?: ((chunk: string) => void)[];
  setServices(services: EspruinoServices, options?: object): void;
  updateServices(services: EspruinoServices): void;
  getSecurityStatus(): { connected: boolean; connected_addr?: string; advertising?: boolean };
  getAddress(): string;
  disconnect(): void;
};
declare const E: {
  CRC32(data: string | Uint8Array): number;
  hwRand(): number;
  toString(bytes: ArrayLike<number>): string;
  asUTF8(bytes: string): string;
  setPassword(password: string): void;
  lockConsole(): void;
  on(event: "kill", listener: () => void): void;
  removeListener(event: "kill", listener: () => void): void;
  getConsole(): string | null;
  setConsole(device: string | null, options?: { force: boolean }): void;
  openFile(path: string, mode: "r" | "w"): EspruinoFile | undefined;
};
interface EspruinoEdge {
  time: number;
}
declare function setWatch(
  callback: (event: EspruinoEdge) => void,
  pin: unknown,
  options: { edge: "rising"; repeat: boolean; debounce: number },
): number;
declare function clearWatch(id: number): void;
declare function require(name: "Storage"): EspruinoStorage;
declare function require(name: "crypto"): { SHA256?(text: string): ArrayBuffer };
declare function require(name: "heatshrink"): {
  compress(data: Uint8Array): ArrayBuffer | undefined;
  decompress(data: Uint8Array): ArrayBuffer | undefined;
};
declare function btoa(data: string | ArrayBuffer): string;

// Kaluma

interface KalumaUartOptions {
  baudrate?: number;
  bufferSize?: number;
  flow?: number;
  tx?: number;
  rx?: number;
  cts?: number;
  rts?: number;
}

interface KalumaUart {
  emit(event: "data", chunk: Uint8Array): void;
  write(bytes: Uint8Array): void;
  close(): void;
}

interface KalumaError {
  errno?: number;
}

interface KalumaFs {
  open(path: string, flags: "r" | "w"): number;
  read(fd: number, buffer: Uint8Array, offset: number, length: number, position: number): number;
  write(fd: number, buffer: Uint8Array, offset: number, length: number): number;
  close(fd: number): void;
  stat(path: string): { type: number; size: number };
  readdir(path: string): string[];
  mkdir(path: string): void;
  unlink(path: string): void;
  rename(from: string, to: string): void;
}

declare const board: { name: string };
declare function require(name: "uart"): {
  UART: new (port: number, options: KalumaUartOptions) => KalumaUart;
};
declare function require(name: "rp2"): { randomBigInt(): { toString(radix: number): string } };

/** Both runtimes have a module of this name, with little in common. */
declare function require<Fs extends EspruinoFs | KalumaFs>(name: "fs"): Fs;

// Both have this much of ES2015.

interface Uint8Array {
  fill(value: number, start: number, end: number): this;
}

interface ObjectConstructor {
  assign<T extends object, U>(target: T, source: U): T & U;
}
