// The page, in dist/web. `tiny-obex web` adds the firmware that it installs.

import { copyFileSync } from "node:fs";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import terser from "@rollup/plugin-terser";
import { rollup } from "rollup";

async function bundle(name, format) {
  const script = await rollup({
    input: `dist/lib/host/web/${name}.js`,
    preserveEntrySignatures: "allow-extension",
    // For the zip library, and for acorn, by which the installer stores code as tokens.
    plugins: [nodeResolve()],
  });
  await script.write({
    dir: "dist/web",
    chunkFileNames: "[name].js",
    format,
    // Compressing would take seconds, for a page that comes from this machine.
    plugins: [terser({ maxWorkers: 1, compress: false })],
  });
}

export async function writeWebPage() {
  await bundle("main", "es");
  await bundle("worker", "iife");
  for (const file of ["index.html", "style.css"])
    copyFileSync(`host/web/${file}`, `dist/web/${file}`);
}
