import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { isAbsolute } from "node:path";
import typescript from "@rollup/plugin-typescript";
import { declarationExtensions } from "./bundler/steps/declarations.mjs";
import { flattenClasses } from "./bundler/steps/flatten-classes.mjs";
import { propertyNames } from "./bundler/steps/property-names.mjs";
import { writeWebPage } from "./bundler/steps/web.mjs";

const sources = (...folders) =>
  folders
    .flatMap((folder) =>
      readdirSync(folder, { recursive: true }).map(
        (file) => `${folder}/${file.replaceAll("\\", "/")}`,
      ),
    )
    .filter((file) => file.endsWith(".ts") && !file.endsWith(".d.ts"));

/** Compiles the sources one to one into `dir`, with their type declarations. */
function compile(input, dir, tsconfig, plugins) {
  return {
    input,
    external: (id) =>
      !id.startsWith(".") && !isAbsolute(id) && !input.includes(id) && id !== "tslib",
    // The flags in board/features.ts get their values later, so nothing may be dropped yet.
    treeshake: false,
    output: {
      dir,
      hoistTransitiveImports: false,
      // Installers may leave a nested node_modules out.
      entryFileNames: ({ name }) => `${name.replace("node_modules/", "")}.js`,
      preserveModules: true,
      preserveModulesRoot: ".",
      externalLiveBindings: false,
    },
    plugins: [
      typescript({
        tsconfig,
        filterRoot: ".",
        outDir: dir,
        declaration: true,
        noEmitOnError: true,
      }),
      declarationExtensions,
      ...plugins,
    ],
    onwarn(warning) {
      // A module of types alone is empty.
      if (warning.code !== "EMPTY_BUNDLE") throw new Error(warning.message);
    },
  };
}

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

export default [
  // ES5 modules, from which firmware and users' programs are bundled.
  compile(sources("src", "board"), "dist/es5", "board/tsconfig.json", [
    flattenClasses(),
    propertyNames("board/tsconfig.json", sources("board/espruino/modules")),
  ]),
  // The same src/ for Node and the browser, with the simulator and the tools.
  compile(sources("src", "bundler", "sim", "host"), "dist/lib", "tsconfig.json", [artifacts]),
];
