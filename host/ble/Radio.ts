import { atTheEnd } from "../process/atTheEnd";
import { loadNoble, Noble, Peripheral } from "./noble";

const START_MILLISECONDS = 5000;
const COMMAND_MILLISECONDS = 5000;

const NO_ADAPTER = "no Bluetooth LE adapter was found";
const PROBLEMS: Record<string, string> = {
  poweredOff: "the Bluetooth adapter is turned off, or does not answer",
  unauthorized:
    process.platform === "linux"
      ? 'this user may not use Bluetooth: run "sudo setcap cap_net_raw+eip $(realpath $(which node))"'
      : "this program may not use Bluetooth: allow it in the system's privacy settings",
};

/** noble waits for ever where an adapter or a device says nothing. */
export function within<T>(milliseconds: number, work: Promise<T>, problem: string): Promise<T> {
  let timer: NodeJS.Timeout;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(problem)), milliseconds);
  });
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}

function stop(noble: Noble): void {
  try {
    noble.stop();
  } catch (_neverStarted) {
    // There is nothing to give back then.
  }
}

async function powerOn(noble: Noble): Promise<void> {
  const [log, handlers] = [console.log, process.listeners("SIGINT")];
  // noble's advice would land in standard output, among a file's bytes.
  console.log = (...parts) =>
    void (/^(noble warning| {15})/.test(String(parts[0])) || log(...parts));
  const settled = new Promise<void>((resolve) => {
    // "poweredOff" also comes while an adapter is starting.
    const check = (state: string): void => {
      if (["poweredOn", "unsupported", "unauthorized"].includes(state)) resolve();
    };
    // Reading the state starts noble.
    check(noble.state);
    noble.on("stateChange", check);
  });
  // Its own handler would exit at Ctrl-C, before ABORT is sent.
  for (const handler of process.listeners("SIGINT"))
    if (!handlers.includes(handler)) process.off("SIGINT", handler);
  try {
    await within(START_MILLISECONDS, settled, NO_ADAPTER).catch((error) => {
      if (!PROBLEMS[noble.state]) throw error;
    });
    if (noble.state !== "poweredOn") throw new Error(PROBLEMS[noble.state] ?? NO_ADAPTER);
  } catch (error) {
    stop(noble);
    throw error;
  } finally {
    console.log = log;
  }
}

type Heard = Pick<Peripheral, "connectable"> & Peripheral["advertisement"];

/**
 * Gives a device back what its earlier packets said. On Windows and macOS noble keeps only the
 * last one's, and on Windows a scan response counts as not connectable.
 */
function addUp(device: Peripheral, before: Heard = {}): Heard {
  const { advertisement } = device;
  const services = [before, advertisement].flatMap(({ serviceUuids }) => serviceUuids ?? []);
  device.connectable = before.connectable || device.connectable;
  advertisement.localName ||= before.localName;
  advertisement.serviceUuids = [...new Set(services)];
  return { ...advertisement, connectable: device.connectable };
}

/** The desktop's adapter. It is held only while someone uses it, since it keeps the process alive. */
export class Radio {
  private static current?: Radio;
  private static turn: Promise<unknown> = Promise.resolve();
  private users = 0;
  private readonly forget: () => void;

  private constructor(private readonly noble: Noble) {
    // A link that is left open would keep the board from advertising.
    this.forget = atTheEnd(() => stop(noble));
  }

  /** Scanning and connecting take turns. `work` calls `hold` if it needs the radio for longer. */
  static use<T>(work: (radio: Radio) => Promise<T>): Promise<T> {
    return Radio.inTurn(async () => {
      if (!Radio.current) {
        const noble = await loadNoble();
        await powerOn(noble);
        Radio.current = new Radio(noble);
      }
      const radio = Radio.current;
      radio.users++;
      return work(radio).finally(() => radio.leave());
    });
  }

  private static inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = Radio.turn.then(work);
    Radio.turn = result.catch(() => {});
    return result;
  }

  /** Returns what gives the radio back, once `last` is done. */
  hold(last: () => Promise<unknown>): () => void {
    this.users++;
    return () => void Radio.inTurn(() => last().finally(() => this.leave())).catch(() => {});
  }

  /** All that advertise, until `enough` says so of one or the time is up. */
  async scan(
    milliseconds: number,
    enough: (found: Peripheral) => boolean = () => false,
  ): Promise<Peripheral[]> {
    const { noble } = this;
    const seen = new Map<Peripheral, Heard>();
    const command = (work: Promise<void>): Promise<void> =>
      within(COMMAND_MILLISECONDS, work, "the Bluetooth adapter does not answer");
    let finish!: () => void;
    const finished = new Promise<void>((resolve) => (finish = resolve));
    const onDiscover = (found: Peripheral): void => {
      seen.set(found, addUp(found, seen.get(found)));
      if (enough(found)) finish();
    };
    noble.on("discover", onDiscover);
    let timer: NodeJS.Timeout | undefined;
    try {
      // With duplicates, because a name may come only in a later packet.
      await command(noble.startScanningAsync([], true));
      timer = setTimeout(finish, milliseconds);
      await finished;
      await command(noble.stopScanningAsync());
    } finally {
      clearTimeout(timer);
      noble.off("discover", onDiscover);
    }
    return [...seen.keys()];
  }

  private leave(): void {
    if (--this.users) return;
    Radio.current = undefined;
    this.forget();
    stop(this.noble);
  }
}
