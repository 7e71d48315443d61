// Espruino's GATT server. The build never renames what is declared here.

interface EspruinoWrite {
  /** An ArrayBuffer, which Espruino can index. */
  data: ArrayLike<number>;
}

/** Espruino joins the parts of a list. */
type EspruinoBytes = (number | string | Uint8Array)[];

interface EspruinoAccess {
  encrypted: boolean;
  mitm: boolean;
}

interface EspruinoCharacteristic {
  value?: EspruinoBytes;
  maxLen?: number;
  notify?: boolean;
  writable?: boolean;
  security?: { read: EspruinoAccess; write: EspruinoAccess };
  onWrite?: ((event: EspruinoWrite) => void)[];
}

/** By UUID. */
type EspruinoService = Record<string, EspruinoCharacteristic>;
type EspruinoServices = Record<string, EspruinoService>;

interface EspruinoSecurity {
  passkey?: string;
  encryptUart?: boolean;
}
