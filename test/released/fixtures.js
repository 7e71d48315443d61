import { readFileSync } from "node:fs";

export const fixturePath = (name) => new URL(`fixtures/${name}`, import.meta.url);
export const fixtureText = (name) => readFileSync(fixturePath(name), "utf8");
export const fixture = (name) => JSON.parse(fixtureText(`${name}.json`));
