// The whole build, which if-needed.mjs starts. The host's types are checked by `npm run typecheck`, and not here.

import fs from "node:fs";
import { setFlagsFromString } from "node:v8";
import { build } from "esbuild";
import { writeDeclarations, writeModule } from "./declarations.mjs";

// Most of what a build runs is over before V8's optimising of it has paid.
setFlagsFromString("--interrupt-budget=1000000");

const say = (step) => console.error(`tiny-obex: ${step}`);

say("compiling for Node and the browser");
fs.rmSync("dist", { recursive: true, force: true });
const entryPoints = ["src", "board", "bundler", "sim", "host"].map((folder) => `${folder}/**/*.ts`);
const { outputFiles } = await build({ entryPoints, outdir: "dist/lib", write: false });
for (const { path, text } of outputFiles) if (!path.endsWith(".d.js")) writeModule(path, text);

const { writeBoardFiles } = await import("../../dist/lib/bundler/artifacts.js");
await writeBoardFiles(say);
say("declaring the types");
writeDeclarations();

// `tiny-obex web` adds the firmware that the page installs.
say("bundling the page");
const page = { outdir: "dist/web", bundle: true, minify: true, target: "es2022" };
await build({ ...page, entryPoints: ["host/web/main.ts"], format: "esm", splitting: true });
await build({ ...page, entryPoints: ["host/web/worker.ts"] });
for (const file of ["index.html", "style.css"])
  fs.copyFileSync(`host/web/${file}`, `dist/web/${file}`);
fs.writeFileSync("dist/.built", "");
