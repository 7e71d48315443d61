import { Done } from "../../src/io/error";
import { say, sayJson } from "../process/terminal";
import { promised } from "./promised";

export function columns(...cells: (string | undefined)[]): string {
  return cells.filter(Boolean).join("  ");
}

/** Prints a line for each item as it comes; or, once all have, one array of JSON. */
export async function listOut<T>(
  json: boolean | undefined,
  lineOf: (item: T) => string,
  begin: (each: (item: T) => void, done: Done) => void,
): Promise<void> {
  const items: T[] = [];
  await promised((done) => begin((item) => (json ? items.push(item) : say(lineOf(item))), done));
  if (json) sayJson(items);
}
