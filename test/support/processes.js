// Child processes, ptys and loopback servers that end with the test.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import net from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { tempFolder } from "./rig.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = join(ROOT, "bin/tiny-obex.js");

const running = new Set();
const servers = new Set();

export function stopAll() {
  for (const child of running) child.kill("SIGKILL");
  for (const server of servers) server.close();
  servers.clear();
}
process.on("exit", stopAll);

export async function until(condition, what, limit = 60_000) {
  for (const end = Date.now() + limit; ; await sleep(10)) {
    const value = await condition();
    if (value) return value;
    if (Date.now() > end)
      throw new Error(`Waited in vain for ${typeof what === "function" ? what() : what}`);
  }
}

/** Starts a program. `out` and `err` grow as it prints, and `ended` gives its exit code. */
export function start(command, args, options = {}) {
  // Reading extra certificates can take Node longer than the rest of its start. Only npm needs them.
  const NODE_EXTRA_CA_CERTS = command === "npm" ? process.env.NODE_EXTRA_CA_CERTS : undefined;
  const env = {
    ...process.env,
    NODE_EXTRA_CA_CERTS,
    TINY_OBEX_PASSWORD: undefined,
    ...options.env,
  };
  const child = Object.assign(spawn(command, args, { ...options, env }), { out: "", err: "" });
  running.add(child);
  child.stdout.on("data", (bytes) => (child.out += bytes.toString(options.encoding)));
  child.stderr.on("data", (bytes) => (child.err += bytes));
  child.stdin.on("error", () => {});
  child.ended = new Promise((resolve, reject) => {
    child.on("error", (error) => reject(new Error(`Cannot run ${command}: ${error.message}`)));
    child.on("close", (code, signal) => (running.delete(child), resolve(code ?? signal)));
  });
  child.prints = (pattern, limit) =>
    Promise.race([
      until(
        () => pattern.exec(child.out + child.err) || !running.has(child),
        () => `${pattern} in: ${child.out}${child.err}`,
        limit,
      ),
      child.ended,
    ]).then(
      () =>
        pattern.exec(child.out + child.err) ??
        Promise.reject(new Error(`${command} ended without ${pattern}: ${child.out}${child.err}`)),
    );
  return child;
}

export async function run(command, args, { input = "", ...options } = {}) {
  const child = start(command, args, { timeout: 240_000, ...options });
  child.stdin.end(input);
  return { code: await child.ended, out: child.out, err: child.err };
}

export async function mustRun(command, args, options) {
  const result = await run(command, args, options);
  if (result.code !== 0)
    throw new Error(
      `${command} ${args.join(" ")} gave ${result.code}:\n${result.out}${result.err}`,
    );
  return result.out;
}

export const cli = (args, options) => run(process.execPath, [CLI, ...args], options);

/** Starts `sim` or `serve`, and waits until it listens. */
export async function listening(args, options) {
  const where =
    args.includes("--port") || args.includes("--hci") ? [] : ["--listen", "127.0.0.1:0"];
  const child = start(process.execPath, [CLI, ...args, ...where], options);
  const [, address] = await child.prints(/listening on (\S+)\n/);
  return Object.assign(child, { address, port: `tcp://${address}` });
}

/** A pty whose other side is a socat address. With none, it is socat's standard input and output. */
export async function pty(other = "STDIO") {
  const path = join(tempFolder(), "tty");
  const socat = start("socat", [`PTY,link=${path},rawer,ignoreeof`, other]);
  await Promise.race([until(() => existsSync(path), "a pty"), socat.ended]);
  return { path, socat };
}

export async function ptyPair() {
  const far = join(tempFolder(), "tty");
  const { path } = await pty(`PTY,link=${far},rawer,ignoreeof`);
  await until(() => existsSync(far), "a pty");
  return [path, far];
}

/** Listens on loopback. Returns "127.0.0.1:PORT". */
export async function serveTcp(handler) {
  const server =
    typeof handler === "function"
      ? net.createServer({ noDelay: true }, (socket) => handler(socket.on("error", () => {})))
      : handler;
  servers.add(server.listen(0, "127.0.0.1"));
  await once(server, "listening");
  return `127.0.0.1:${server.address().port}`;
}

/** A TCP port for a byte pipe. Each new connection takes it over. */
export async function tcpPipe(write) {
  let peer;
  const address = await serveTcp((socket) => (peer = socket.on("data", write)));
  return {
    address,
    port: `tcp://${address}`,
    cut: () => peer.destroy(),
    send: (bytes) => peer?.writable && peer.write(bytes),
  };
}
