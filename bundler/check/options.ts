// Apart from check.ts, whose types a user of the simulator would otherwise have to install.

export interface CheckOptions {
  /** Makes a warning of whatever the check would refuse. */
  force?: boolean;
  onWarning?(text: string): void;
}
