import { demand } from "../../src/io/error";
import { ObexClient } from "../client/ObexClient";
import { afterColon, returning, stepsOf } from "../tree/Run";
import { exclusionsOf, IsExcluded } from "./exclusions";
import { Judge } from "./Judge";
import { SyncOptions, SyncResult } from "./options";
import { Round, Task } from "./Round";
import { watch } from "./watch";

function excludedBy({ exclude = [] }: SyncOptions, from: string, to: string): IsExcluded {
  const [local, remote] = afterColon(to) === undefined ? [to, from] : [from, to];
  return exclusionsOf(exclude, { local, remote: stepsOf(afterColon(remote)!).join("/") });
}

/** Throws if this is no sync that could be done, whatever the board has. */
export function checkSync(from: string, to: string, options: SyncOptions): void {
  demand(
    from && to && (afterColon(from) === undefined) !== (afterColon(to) === undefined),
    'Mark the board\'s side, and only that, with a colon: "sync site :www" or "sync :logs backup"',
  );
  const { maxDelete } = options;
  if (maxDelete !== undefined) {
    demand(Number.isInteger(maxDelete) && maxDelete >= 0, "--max-delete takes a whole number");
    demand(options.delete || options.deleteBefore, "--max-delete only limits --delete: add that");
  }
  excludedBy(options, from, to);
}

/** Makes `to` hold what `from` does. A leading colon marks the one that is on the board. */
export async function sync(
  client: ObexClient,
  from: string,
  to: string,
  options: SyncOptions = {},
): Promise<SyncResult> {
  checkSync(from, to, options);
  demand(!options.watch || options.onFailure, "A watch needs onFailure, as it has no end");
  const isExcluded = excludedBy(options, from, to);
  const task: Task = { client, from, to, isExcluded, judge: new Judge(!!options.sizeOnly) };
  if (options.watch) return watch(task, options);
  const failures: Error[] = [];
  const collect = (path: string, cause: Error): void =>
    void failures.push(new Error(`${path}: ${cause.message}`, { cause }));
  const round = new Round(task, { ...options, onFailure: options.onFailure ?? collect });
  const result = await returning({ client, signal: options.signal }, () => round.play());
  options.onRound?.(result);
  if (!failures.length) return result;
  const more = failures.length > 1 ? ` (and ${failures.length - 1} more)` : "";
  throw new AggregateError(failures, failures[0].message + more);
}
