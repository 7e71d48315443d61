import { ObexError } from "../../src/io/error";

/** A call with a callback, as a promise. */
export function promised<T = void>(
  begin: (done: (error?: ObexError, value?: T) => void) => void,
): Promise<T> {
  return new Promise((resolve, reject) =>
    begin((error, value) => (error ? reject(error) : resolve(value as T))),
  );
}
