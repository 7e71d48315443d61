type Listener = (value?: unknown) => void;

/** The event methods that every Espruino object has. */
export class Emitter {
  private listeners: Record<string, Listener[]> = {};

  /** Espruino keeps listeners in such properties. */
  get "#ondata"(): Listener[] | undefined {
    return this.listeners.data;
  }

  on(event: string, listener: Listener): void {
    this.listeners[event] = [...(this.listeners[event] ?? []), listener];
  }

  removeListener(event: string, listener: Listener): void {
    this.listeners[event] = (this.listeners[event] ?? []).filter((other) => other !== listener);
  }

  removeAllListeners(event?: string): void {
    if (event) delete this.listeners[event];
    else this.listeners = {};
  }

  emit(event: string, value?: unknown): void {
    const byHand = (this as unknown as Record<string, Listener[] | undefined>)[`#on${event}`];
    for (const listener of this.listeners[event] ?? byHand ?? []) listener(value);
  }
}
