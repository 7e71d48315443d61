import { Traits } from "./boards";

/** Which device Espruino's console is on. */
export class ConsolePlace {
  private place: string | null;
  private forced = false;

  constructor(private readonly traits: Traits) {
    this.place = this.preferred(false);
  }

  get device(): string | null {
    return this.place;
  }

  /** A board with USB runs its program before it knows whether a computer is there. */
  powerOn(): void {
    this.place = this.traits.usb ? "Limbo" : this.preferred(false);
  }

  leaveLimbo(): void {
    if (this.place === "Limbo") this.place = this.preferred(false);
  }

  /** The interpreter has started afresh. */
  release(): void {
    this.forced = false;
  }

  followBluetooth(connected: boolean): void {
    if (!this.forced) this.place = this.preferred(connected);
  }

  move(device: string | null, force: boolean): void {
    this.place = device;
    this.forced = force;
  }

  private preferred(connected: boolean): string {
    return connected ? "Bluetooth" : this.traits.usb ? "USB" : this.traits.fallback;
  }
}
