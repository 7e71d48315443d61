// The library as `npm run build` leaves it for the bundler.

import { readFileSync } from "node:fs";
import { Family } from "../passes/marks";
import { inDist } from "../paths";

export const COMPILED = "es5/compiled.json";

/** A public type. Numbers are places in `shapes`, and an array has the shape of its items. */
export interface Shape {
  anyOf?: number[];
  isError?: boolean;
  isClass?: boolean;
  members?: { name: string; shape: number }[];
  calls?: { parameters: number[]; result: number }[];
}

/** Those that are for phones make up half of the library. */
export type Exports = Record<string, { shape: number; forPhones: boolean }>;

export interface Compiled {
  /** ES5 modules by path, with the property names of compile/names.ts. */
  modules: Record<string, string>;
  /** The modules that makers can import or require. */
  entries: Record<string, Exports>;
  shapes: Shape[];
  families: Family[];
  /** Of all the rest. */
  digest?: string;
}

let loaded: Compiled | undefined;

export function compiled(): Compiled {
  return (loaded ??= JSON.parse(readFileSync(inDist(COMPILED), "utf8")) as Compiled);
}
