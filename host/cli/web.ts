import { createHash } from "node:crypto";
import fs from "node:fs";
import http from "node:http";
import { extname, join } from "node:path";
import { Command } from "commander";
import { buildFirmware, loadFirmware } from "../../bundler/firmware";
import { formatAddress, listen } from "../node/transports";
import { inDist } from "../../bundler/paths";
import { withExamples } from "./options";
import { say } from "../process/terminal";

const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
};

/** What the page can install: a firmware's kind, and its features. */
const VARIANTS = {
  "ble-inbox": ["ble", { browse: false }],
  "ble-files": ["ble", { browse: true }],
  "gatt-files": ["ble", { browse: true, gatt: true }],
  "uart-files": ["uart", { browse: false }],
} as const;

type Site = Map<string, () => Promise<string>>;

/** It changes with the page, and with the library that the firmware is built from. */
function siteVersion(): string {
  const hash = createHash("sha256");
  for (const folder of ["web", "firmware", "espruino"])
    for (const name of fs.readdirSync(inDist(folder)).sort())
      hash.update(fs.readFileSync(inDist(`${folder}/${name}`)));
  return hash.digest("hex").slice(0, 16);
}

/** The site's files by URL path. No request is ever turned into a path on disk. */
function siteFiles(): Site {
  const site: Site = new Map();
  for (const name of fs.readdirSync(inDist("web")))
    site.set(`/${name}`, () => fs.promises.readFile(inDist(`web/${name}`), "utf8"));
  site.set("/firmware/ready-made.js", () => loadFirmware("espruino"));
  const files = [...site.keys()]
    .map((path) => path.slice(1))
    .filter((path) => path !== "worker.js");
  // For host/web/worker.ts.
  const list = { version: siteVersion(), files, extras: [] as string[] };
  for (const [name, [kind, features]] of Object.entries(VARIANTS)) {
    for (const password of [false, true]) {
      const path = `firmware/${name}${password ? "-password" : ""}.js`;
      list.extras.push(path);
      site.set(`/${path}`, () =>
        buildFirmware("espruino", kind, { checked: true, ...features, password }),
      );
    }
  }
  const worker = site.get("/worker.js")!;
  return site.set(
    "/worker.js",
    async () => `const SITE = ${JSON.stringify(list)};\n${await worker()}`,
  );
}

async function copy(site: Site, folder: string): Promise<void> {
  if (fs.existsSync(folder) && fs.readdirSync(folder).length)
    throw new Error(`${folder} is not empty: name a new folder`);
  fs.mkdirSync(join(folder, "firmware"), { recursive: true });
  for (const [path, load] of site) fs.writeFileSync(join(folder, path), await load());
  say(`wrote the page to ${folder}`);
}

async function serve(site: Site, address: string): Promise<void> {
  const server = http.createServer((request, response) => {
    const path = request.url!.split("?")[0].replace(/^\/$/, "/index.html");
    const send = (status: number, type: string, text: string): void =>
      void response.writeHead(status, { "Content-Type": `${type}; charset=utf-8` }).end(text);
    if (!site.has(path)) return send(404, "text/plain", "Not found\n");
    site.get(path)!().then(
      (text) => send(200, TYPES[extname(path)], text),
      (error) => send(500, "text/plain", error.message),
    );
  });
  await listen(server, address);
  say(`listening on ${formatAddress(server)}`);
  say(
    `open http://${formatAddress(server)}/ in Chrome or Edge; the page says what else a link needs`,
  );
}

export function addWeb(program: Command): void {
  withExamples(program.command("web"), "web", "web --out site")
    .description("serve the page that reaches boards by Web Bluetooth and Web Serial")
    .option("--listen <host:port>", "port 0 picks one", "127.0.0.1:6580")
    .option("--out <folder>", "write the page there instead, for an HTTPS host")
    .action((flags: { listen: string; out?: string }) =>
      flags.out ? copy(siteFiles(), flags.out) : serve(siteFiles(), flags.listen),
    );
}
