// The library as `npm run build` leaves it for the bundler.

import { readFileSync } from "node:fs";
import { inDist } from "../paths";

export const COMPILED = "es5/compiled.json";

/** A public type. Numbers are places in `shapes`, and an array has the shape of its items. */
export interface Shape {
  anyOf?: number[];
  isError?: boolean;
  /** Data is there to be looked at; a method or a constant matters only to code that names it. */
  members?: { name: string; data: boolean; shape: number }[];
  calls?: { parameters: number[]; result: number }[];
}

export interface Compiled {
  /** ES5 modules by path, with the property names of compile/names.ts. */
  modules: Record<string, string>;
  /** The shape of each export, for the modules that makers can import or require. */
  entries: Record<string, Record<string, number>>;
  shapes: Shape[];
}

let loaded: Compiled | undefined;

export function compiled(): Compiled {
  return (loaded ??= JSON.parse(readFileSync(inDist(COMPILED), "utf8")) as Compiled);
}
