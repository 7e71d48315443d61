type Callback = (event?: object) => void;

/** Espruino's timers, and the list of them that a program can reach through `global["\xff"]`. */
export function timerFunctions(
  start: (callback: () => void, delay: number, repeat: boolean) => number,
  stop: (id: number) => void,
  evaluate: (code: string) => unknown,
): object {
  const timers: Record<number, { watch?: { state?: boolean } }> = {};

  const set = (repeat: boolean) => (given: Callback | string, delay: number) => {
    const callback: Callback = typeof given === "string" ? () => evaluate(given) : given;
    const id = start(fire, delay, repeat);
    timers[id] = {};
    function fire(): void {
      const { watch } = timers[id];
      if (!repeat) delete timers[id];
      // A timer with a watch debounces it, and calls back only if the state has changed.
      if (!watch) callback();
      else if (watch.state) callback({ state: (watch.state = false) });
    }
    return id;
  };

  function clear(...given: number[]): void {
    const unwatched = (): number[] =>
      Object.keys(timers)
        .map(Number)
        .filter((id) => !timers[id].watch);
    for (const id of given.length ? given : unwatched()) {
      stop(id);
      delete timers[id];
    }
  }

  return {
    "\xff": { timers },
    setTimeout: set(false),
    setInterval: set(true),
    clearTimeout: clear,
    clearInterval: clear,
  };
}
