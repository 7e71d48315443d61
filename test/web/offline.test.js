// The page without its server. The network is not emulated: the server stops.
/* global caches */

import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import { extname, join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { cli } from "../support/processes.js";
import { tempFolder } from "../support/rig.js";
import { inChromium, openPage } from "./browser.js";
import { removeLinks } from "./standIns.js";

const { chrome } = inChromium(test);
const TYPES = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript" };

/** A static host, with the site in a folder. Like some, it redirects index.html. */
async function hostOf(folder) {
  const server = http.createServer(({ url }, response) => {
    if (url === "/site/index.html") return response.writeHead(308, { Location: "/site/" }).end();
    const file = join(folder, url.replace(/^\/site\//, "") || "index.html");
    if (!fs.existsSync(file)) return response.writeHead(404).end();
    const headers = { "Content-Type": TYPES[extname(file)], "Cache-Control": "max-age=600" };
    response.writeHead(200, headers).end(fs.readFileSync(file));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}/site/`,
    stop: () => (server.close(), server.closeAllConnections()),
  };
}

test("once opened, the page and its firmware need no server, and an update replaces them", async () => {
  const folder = tempFolder();
  assert.is((await cli(["web", "--out", folder])).code, 0);
  const change = (name, from, to) =>
    fs.writeFileSync(
      join(folder, name),
      fs.readFileSync(join(folder, name), "utf8").replace(from, to),
    );
  const { url, stop } = await hostOf(folder);
  const user = await openPage({ ...chrome, url }, removeLinks, 390, { serviceWorkers: "allow" });
  const { page } = user;
  try {
    await user.sees("works offline, firmware included");
    assert.not(await page.isVisible("#update"));

    change("index.html", "Send files", "Newly send files");
    change("worker.js", /"version":"\w+"/, '"version":"next"');
    await page.reload();
    await page.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
    await user.press("Reload");
    await user.sees("Newly send files");
    await user.sees("works offline, firmware included");
    assert.equal(await page.evaluate(() => caches.keys()), [`tiny-obex ${url} next`]);

    stop();
    await (await page.context().newCDPSession(page)).send("Network.clearBrowserCache");
    await page.goto(`${url}?again`);
    await user.press("Try with a simulated board");
    await user.sees("welcome.txt");
    for (const name of fs.readdirSync(join(folder, "firmware"))) {
      assert.is(
        await page.evaluate(async (path) => (await fetch(path)).text(), `firmware/${name}`),
        fs.readFileSync(join(folder, "firmware", name), "utf8"),
      );
    }
    assert.equal(user.errors, []);
  } finally {
    stop();
    await page.close();
  }
});

test.run();
