import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { isAbsolute } from "node:path";
import typescript from "@rollup/plugin-typescript";
import { declarationExtensions } from "./bundler/steps/declarations.mjs";
import { writeWebPage } from "./bundler/steps/web.mjs";

const sources = (...folders) =>
  folders
    .flatMap((folder) =>
      readdirSync(folder, { recursive: true }).map(
        (file) => `${folder}/${file.replaceAll("\\", "/")}`,
      ),
    )
    .filter((file) => file.endsWith(".ts") && !file.endsWith(".d.ts"));

const artifacts = {
  name: "artifacts",
  async closeBundle() {
    const { writeBoardFiles } = await import("./dist/lib/bundler/artifacts.js");
    await writeBoardFiles();
    await writeWebPage();
    writeFileSync("dist/.built", "");
  },
};

rmSync("dist", { recursive: true, force: true });

const input = sources("src", "bundler", "sim", "host");

// For Node and the browser, file for file. The bundler then makes all that goes onto a board.
export default {
  input,
  external: (id) => !id.startsWith(".") && !isAbsolute(id) && !input.includes(id),
  treeshake: false,
  output: {
    dir: "dist/lib",
    hoistTransitiveImports: false,
    preserveModules: true,
    preserveModulesRoot: ".",
    externalLiveBindings: false,
  },
  plugins: [
    typescript({ filterRoot: ".", outDir: "dist/lib", declaration: true, noEmitOnError: true }),
    declarationExtensions,
    artifacts,
  ],
  onwarn(warning) {
    // A module of types alone is empty.
    if (warning.code !== "EMPTY_BUNDLE") throw new Error(warning.message);
  },
};
