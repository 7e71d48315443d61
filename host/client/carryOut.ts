import { ObexError } from "../../src/io/error";
import { Call } from "./Call";
import { Connection } from "./Connection";
import { Diagnosis } from "./Diagnosis";
import { isWorthRetrying, judgeOperation, judgeReconnection } from "./mishaps";

const LONGEST_PAUSE_SECONDS = 3;

/** Makes a call, and makes it again from a new CONNECT after a lost link or a restart. */
export async function carryOut(
  connection: Connection,
  diagnosis: Diagnosis,
  call: Call,
): Promise<void> {
  const { retries = 3, onRetry } = connection.options;
  const { signal } = call;
  for (let attempt = 1; ; attempt++) {
    let started = false;
    try {
      signal?.throwIfAborted();
      await connection.prepare(signal);
      started = true;
      await connection.run(call);
      return;
    } catch (thrown) {
      signal?.throwIfAborted();
      const mishap = started
        ? await judgeOperation(connection, thrown)
        : judgeReconnection(connection, thrown);
      if (isWorthRetrying(mishap)) connection.distrust();
      const repeatable = !started || (call.repeatable?.() ?? mishap === "forgotten");
      const intent = started ? call : { verb: "connect" as const };
      const error = await diagnosis.explain(thrown as ObexError, mishap, intent, signal);
      signal?.throwIfAborted();
      if (!isWorthRetrying(mishap) || !repeatable || attempt > retries) throw error;
      onRetry?.(error, attempt);
      // A peer that has just answered needs no time to come back.
      const seconds = mishap === "gone" ? attempt : attempt - 1;
      await connection.wait(Math.min(seconds, LONGEST_PAUSE_SECONDS) * 1000);
    }
  }
}
