// Runs clean-up code when the process ends, by an exit or by any signal that can be caught.

/** Those that end a process, less the processor's faults and SIGPROF, which profilers own. */
const SIGNALS: NodeJS.Signals[] = ["SIGINT", "SIGTERM", "SIGHUP"];
if (process.platform === "win32") SIGNALS.push("SIGBREAK");
else
  SIGNALS.push(
    "SIGQUIT",
    "SIGABRT",
    "SIGALRM",
    "SIGUSR2",
    "SIGVTALRM",
    "SIGXCPU",
    "SIGSYS",
    "SIGTRAP",
  );
if (process.platform === "linux") SIGNALS.push("SIGIO", "SIGPWR", "SIGSTKFLT");

/** Listeners outlast the last duty by this long, as a signal that is on its way would be lost. */
const LINGER_MILLISECONDS = 1000;

const duties = new Set<() => void>();
let listening = false;
let lingering: NodeJS.Timeout | undefined;

function runDuties(): void {
  for (const duty of duties) {
    try {
      duty();
    } catch (_tooLate) {
      // The others must still run.
    }
  }
}

function onSignal(signal: NodeJS.Signals): void {
  // Out of the way of other listeners, which may count each other as this one does.
  listen(false);
  if (process.listenerCount(signal)) {
    // The program handles it. If it exits, the duties are still done.
    process.nextTick(listen, duties.size > 0);
    return;
  }
  runDuties();
  process.kill(process.pid, signal);
}

function listen(wanted: boolean): void {
  if (wanted === listening) return;
  listening = wanted;
  for (const signal of SIGNALS) {
    if (wanted) process.prependListener(signal, onSignal);
    else process.off(signal, onSignal);
  }
}

/** Returns a function that takes the duty back. How and whether the process ends is unchanged. */
export function atTheEnd(duty: () => void): () => void {
  process.off("exit", runDuties).on("exit", runDuties);
  duties.add(duty);
  clearTimeout(lingering);
  listen(true);
  return () => {
    if (!duties.delete(duty) || duties.size) return;
    lingering = setTimeout(listen, LINGER_MILLISECONDS, false).unref();
  };
}
