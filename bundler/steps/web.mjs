// The page, in dist/web. `tiny-obex web` adds the firmware that it installs.

import { copyFileSync } from "node:fs";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import terser from "@rollup/plugin-terser";
import { rollup } from "rollup";

export async function writeWebPage() {
  const page = await rollup({
    input: "dist/lib/host/web/main.js",
    preserveEntrySignatures: "allow-extension",
    // The installer stores code as tokens, which takes acorn.
    plugins: [nodeResolve()],
  });
  await page.write({
    dir: "dist/web",
    chunkFileNames: "[name].js",
    // Compressing would take seconds, for a page that comes from this machine.
    plugins: [terser({ maxWorkers: 1, compress: false })],
  });
  for (const file of ["index.html", "style.css"])
    copyFileSync(`host/web/${file}`, `dist/web/${file}`);
}
