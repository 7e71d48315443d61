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
