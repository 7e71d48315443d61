// Bundles an entry's local files and npm packages into one statement.

import { resolve } from "node:path";
import { decodedMappings, TraceMap } from "@jridgewell/trace-mapping";
import commonjs from "@rollup/plugin-commonjs";
import json from "@rollup/plugin-json";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import { OutputChunk, Plugin, rollup, RollupLog } from "rollup";
import { compact } from "../syntax/compact";
import { requestsOf } from "../syntax/requires";
import { Traced } from "../syntax/Traced";
import { Tree } from "../syntax/Tree";
import { mendBundle } from "./forEspruino";
import { Origins } from "./origins";
import { Sloppy, sloppyOf } from "./sloppy";
import { Wanted } from "./rewrite";
import { nameOf, Source } from "./Source";
import { Survey } from "./Survey";

const SCRIPTS = [".js", ".mjs", ".cjs", ".ts", ".mts", ".cts"];
const FATAL = /^(UNRESOLVED_IMPORT|MISSING_EXPORT)$/;

interface Project {
  origins: Origins;
  survey: Survey;
  /** What a name that the entry imports is called on the board. */
  globalOf(name: string): string;
}

/** The maker's files as rollup reads them, behind a made-up file that asks for what is wanted. */
class Files {
  readonly input: string;
  readonly sources = new Map<string, Source>();
  /** The names for which `require` stays a call, made when the code comes to it. */
  readonly leftAlone = new Set<string>();
  readonly sloppy: Sloppy[] = [];
  private readonly inputText: string;

  constructor(
    private readonly entry: Source,
    wanted: Wanted,
    private readonly project: Project,
  ) {
    const { imports, names, requires, loader } = wanted;

    const calls = requires.map(({ name }) => `function(){return require(${JSON.stringify(name)})}`);
    // Each import stands on its own line of the entry, so that rollup's errors point there.
    let text = "";
    for (const { text: statement, at } of imports)
      text += "\n".repeat(entry.lineOf(at) - text.split("\n").length) + `${statement};`;
    text += `export {${names.map((name) => `${name} as ${project.globalOf(name)}`)}};`;
    if (calls.length) text += `export var ${loader}=[${calls}];`;
    // From TypeScript, "./a.js" also finds a.ts.
    this.input = `${entry.path}.imports.ts`;
    this.inputText = text;
  }

  plugin(): Plugin {
    return {
      name: "maker's files",
      resolveId: (name, importer) => {
        if (name === this.input) return name;
        if (!importer || name.startsWith("\0")) return null;
        return this.project.origins.of(name, importer) === "bundle" ? null : false;
      },
      load: (id) => (id === this.input ? this.inputText : this.load(id)),
    };
  }

  /** Rollup's complaint, at the maker's own file and line. */
  explain({ code, id, loc, message, exporter, binding }: RollupLog): string {
    const path = (loc?.file ?? id ?? "").replace(/^\0|\?.*/g, "");
    const source = path === this.input ? this.entry : this.sources.get(path);
    if (code === "UNRESOLVED_IMPORT" || /^Could not resolve/.test(message)) {
      const name = /"([^"?]*)/.exec(message)?.[1] ?? exporter;
      return `${this.placeOfRequest(name) ?? source?.name} cannot find "${name}"`;
    }
    const place = source ? `${source.name}${loc ? `:${loc.line}` : ""} ` : "";
    if (code === "MISSING_EXPORT")
      return `${place}${this.sources.get(exporter!)?.name ?? exporter} does not export "${binding}"`;
    return message.includes(place.trim()) ? message : place + message;
  }

  private placeOfRequest(wantedName?: string): string | undefined {
    for (const source of [this.entry, ...this.sources.values()].reverse()) {
      const request = requestsIn(source).find(({ name }) => name === wantedName);
      if (request) return source.placeOf(request.node.start);
    }
    return undefined;
  }

  private async load(id: string): Promise<string | null> {
    if (id.startsWith("\0") || !SCRIPTS.some((extension) => id.endsWith(extension))) return null;
    if (id === this.entry.path)
      throw new Error(`${this.entry.name} is the entry, so no file can import it`);
    const source = await Source.read(id);
    this.sources.set(id, source);
    for (const { name } of requestsIn(source))
      if (this.project.origins.of(name, id) !== "bundle") this.leftAlone.add(name);
    const sloppy = sloppyOf(source, this.project.origins);
    if (sloppy) this.sloppy.push(sloppy);
    return sloppy?.standIn ?? source.code;
  }
}

function requestsIn({ code }: Source): ReturnType<typeof requestsOf> {
  try {
    return requestsOf(new Tree(code));
  } catch {
    // Rollup says where it does not parse.
    return [];
  }
}

async function generate(files: Files): Promise<OutputChunk> {
  const bundle = await rollup({
    input: files.input,
    plugins: [
      files.plugin(),
      nodeResolve({ extensions: [...SCRIPTS, ".json"], preferBuiltins: false }),
      json(),
      commonjs({
        extensions: SCRIPTS,
        transformMixedEsModules: true,
        ignoreDynamicRequires: true,
        ignore: (name) => files.leftAlone.has(name),
      }),
    ],
    onwarn(warning) {
      if (FATAL.test(warning.code ?? "")) throw Object.assign(new Error(), warning);
    },
  });
  const { output } = await bundle.generate({
    file: "bundle.js",
    format: "cjs",
    exports: "named",
    sourcemap: true,
    inlineDynamicImports: true,
    // A board's modules are plain objects, and Espruino has no Object.freeze and no Symbol.
    interop: "default",
    strict: false,
    esModule: false,
    freeze: false,
    generatedCode: { symbols: false },
  });
  return output[0];
}

/** The bundle, with the places that its source map gives. */
function traced({ code, map }: OutputChunk): Traced {
  const trace = new TraceMap(map!.toString());
  const files = trace.sources.map((source) => nameOf(resolve(source!)));
  const parts = code.split(/(?<=\n)/).flatMap((text, row) => {
    const segments = decodedMappings(trace)[row] ?? [];
    const mapped = segments.map(([start, source, line, column], at) => {
      const place = { file: files[source!], line: line! + 1, column: column! + 1 };
      return Traced.at(text.slice(start, segments[at + 1]?.[0]), place.file ? place : undefined);
    });
    return [text.slice(0, segments[0]?.[0]), ...mapped];
  });
  return Traced.join(parts);
}

/**
 * The bundle exports into the global object, so an imported name is a top-level name, and follows
 * its variable. Where such a name hides a global that the bundle uses, the bundle keeps the old one.
 */
function wrap(bundle: Traced, names: string[], sloppy: Sloppy[]): Traced {
  const used = new Set(new Tree(bundle.code).globalUses.map(({ identifier }) => identifier.name));
  const given = new Map<string, string | Traced>([["exports", "this"]]);
  for (const name of names) if (used.has(name)) given.set(name, `this.${name}`);
  for (const { name, text } of sloppy) if (used.has(name)) given.set(name, text);
  const values = [...given.values()].flatMap((value) => [",", value]).slice(1);
  return Traced.join([`(function(${[...given.keys()]}){\n`, bundle, "\n})(", ...values, ");"]);
}

export async function bundleDependencies(
  entry: Source,
  wanted: Wanted,
  project: Project,
): Promise<Traced> {
  const files = new Files(entry, wanted, project);
  const chunk = await generate(files).catch((error) => {
    throw new Error(files.explain(error), { cause: error });
  });
  const bundle = wrap(traced(chunk), wanted.names.map(project.globalOf), files.sloppy);
  // The made-up file has the lines of the entry's imports.
  for (const place of bundle.places)
    if (place?.file === nameOf(files.input)) place.file = entry.name;
  const kept = new Set([...new Set(bundle.places)].map((one) => `${one?.file}:${one?.line}`));
  for (const source of files.sources.values()) {
    const isKept = (line: number): boolean => kept.has(`${source.name}:${line}`);
    project.survey.add(source, { hoisted: true, wrapped: true }, isKept);
  }
  // Kaluma's traces tell lines only, so each of the files' lines must stay one of its own.
  return project.origins.board === "espruino" ? compact(mendBundle(bundle)) : compact(bundle, true);
}
