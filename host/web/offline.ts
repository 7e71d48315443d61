// The page's side of worker.ts.

import { byId } from "./dom";

function askToKeepAll(worker: ServiceWorker): void {
  const note = byId("offline");
  const { port1, port2 } = new MessageChannel();
  note.textContent = "This page now works offline, except for installing firmware.";
  port1.onmessage = ({ data: complete }) => {
    if (complete) note.textContent = "This page now works offline, firmware included.";
  };
  worker.postMessage("keep", [port2]);
}

/** Where a browser keeps nothing, the page just does not say that it works offline. */
export function keepForOffline(): void {
  const { serviceWorker: workers } = navigator;
  if (!workers) return;
  let current = workers.controller;
  workers.oncontrollerchange = () => {
    // This page came from the worker before, and so is the older version.
    byId("update").hidden = !current;
    askToKeepAll((current = workers.controller!));
  };
  byId("reload").onclick = () => location.reload();
  void workers.ready.then(({ active }) => askToKeepAll(active!));
  workers.register("worker.js", { updateViaCache: "none" }).catch(() => {});
}
