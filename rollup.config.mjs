import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { isAbsolute } from "node:path";
import { setFlagsFromString } from "node:v8";
import typescript from "@rollup/plugin-typescript";
import { declarationExtensions } from "./bundler/steps/declarations.mjs";
import { writeWebPage } from "./bundler/steps/web.mjs";

// Most of what a build runs is over before V8's optimising of it has paid.
setFlagsFromString("--interrupt-budget=1000000");
setFlagsFromString("--semi-space-growth-factor=16");

const say = (step) => console.error(`tiny-obex: ${step}`);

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
    await writeBoardFiles(say);
    say("bundling the page");
    await writeWebPage();
    writeFileSync("dist/.built", "");
  },
};

say("compiling for Node and the browser");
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
    // `npm run typecheck` checks the types.
    typescript({ filterRoot: ".", outDir: "dist/lib", declaration: true, noCheck: true }),
    declarationExtensions,
    artifacts,
  ],
  onwarn(warning) {
    // A module of types alone is empty.
    if (warning.code !== "EMPTY_BUNDLE") throw new Error(warning.message);
  },
};
