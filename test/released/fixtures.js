import { readFileSync } from "node:fs";

/** Their commits, oldest first. */
export const RELEASES = ["10ae46a", "cef3c6a"];

export const fixturePath = (name, release) =>
  new URL(`fixtures/${release}/${name}`, import.meta.url);
export const fixtureText = (name, release = RELEASES[0]) =>
  readFileSync(fixturePath(name, release), "utf8");
export const fixture = (name, release) => JSON.parse(fixtureText(`${name}.json`, release));

/** The release's own `ObexClient`, and all that was exported with it. */
export const releasedClient = (release) =>
  new Function(`${fixtureText("client.txt", release)};return released`)();

/** A firmware file of the release, with its settings. */
export const releasedFirmware = (name, release, settings = {}) =>
  `var OBEX_SETTINGS=${JSON.stringify(settings)};\n${fixtureText(`${name}.txt`, release)}`;
