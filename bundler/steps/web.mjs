// The page, in dist/web. `tiny-obex web` adds the firmware that it installs.

import { copyFileSync } from "node:fs";
import terser from "@rollup/plugin-terser";
import { rollup } from "rollup";

export async function writeWebPage() {
  const page = await rollup({
    input: "dist/lib/host/web/main.js",
    preserveEntrySignatures: "allow-extension",
  });
  await page.write({
    dir: "dist/web",
    chunkFileNames: "[name].js",
    plugins: [terser({ maxWorkers: 1 })],
  });
  for (const file of ["index.html", "style.css"])
    copyFileSync(`host/web/${file}`, `dist/web/${file}`);
}
