// Apart from index.ts, whose types a user of the simulator would otherwise have to install.

export interface CheckOptions {
  /** Makes a warning of whatever the check would refuse. */
  force?: boolean;
  onWarning?(text: string): void;
}

export interface BuildOptions extends CheckOptions {
  /** Keeps all of the library that the program asks for, for the console or for `eval`. */
  wholeLibrary?: boolean;
  /** Keeps the guard of a Bangle.js's apps, which only a simulated one can need. */
  onBangle?: boolean;
  /** Hears of a step that will take seconds. */
  onProgress?(step: string): void;
}
