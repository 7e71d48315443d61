// The service worker, which keeps one version of the site for use without a network.

export {};

/** `tiny-obex web` writes this ahead of the script. Any change in it makes browsers fetch anew. */
interface SiteList {
  version: string;
  /** What the page needs to start. They are kept all or none. */
  files: string[];
  /** The firmware that it installs, which a server may take a while to build. */
  extras: string[];
}

/** TypeScript's library for workers cannot be loaded beside that for pages. */
interface WorkerEvent {
  request: Request;
  ports: MessagePort[];
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}

declare const SITE: SiteList;
declare const self: {
  registration: { scope: string };
  clients: { claim(): Promise<void> };
  skipWaiting(): Promise<void>;
  addEventListener(type: string, listener: (event: WorkerEvent) => void): void;
};

const { scope } = self.registration;
/** Other sites on this host share the caches. */
const PREFIX = `tiny-obex ${scope} `;

async function kept(path: string): Promise<Response> {
  const cache = await caches.open(PREFIX + SITE.version);
  const found = await cache.match(path);
  if (found) return found;
  const fetched = await fetch(path, { cache: "reload" });
  if (!fetched.ok) throw new Error(`${path}: ${fetched.status}`);
  // A copy, since a browser opens no page that came by a redirect, as index.html may.
  const response = new Response(await fetched.blob(), { headers: fetched.headers });
  await cache.put(path, response.clone());
  return response;
}

async function dropOldVersions(): Promise<void> {
  for (const name of await caches.keys())
    if (name.startsWith(PREFIX) && name !== PREFIX + SITE.version) await caches.delete(name);
}

async function keepAll(): Promise<void> {
  for (const path of [...SITE.files, ...SITE.extras]) await kept(path);
}

self.addEventListener("install", (event) =>
  event.waitUntil(Promise.all(SITE.files.map(kept)).then(() => self.skipWaiting())),
);

self.addEventListener("activate", (event) =>
  event.waitUntil(dropOldVersions().then(() => self.clients.claim())),
);

// The page asks at each visit, and is told whether all is kept.
self.addEventListener("message", (event) => {
  const answer = (complete: boolean) => (): void => event.ports[0].postMessage(complete);
  event.waitUntil(keepAll().then(answer(true), answer(false)));
});

self.addEventListener("fetch", (event) => {
  const { request } = event;
  const url = request.url.replace(/[?#].*/, "");
  const wanted = url === scope ? scope + "index.html" : url;
  const path = [...SITE.files, ...SITE.extras].find((one) => scope + one === wanted);
  // A browser whose storage is full or forbidden still has the network.
  if (path && request.method === "GET") event.respondWith(kept(path).catch(() => fetch(request)));
});
