// cat on a real terminal.

import { test } from "uvu";
import * as assert from "uvu/assert";
import { setUp } from "../host/support.js";
import { CLI, start, stopAll } from "../support/processes.js";

test.after.each(stopAll);

test("a terminal gets a file's text and its lines, and none of its control codes", async () => {
  const { running } = await setUp("serve", { there: { a: "é\t1\r\n\x1b[2J\u202e\rx\n" } });
  const socat = start("socat", ["-u", `EXEC:${process.execPath} ${CLI} cat a,pty,rawer`, "-"], {
    env: { TINY_OBEX_PORT: running.port },
  });
  await socat.ended;
  assert.is(socat.out, "é\t1\r\n\\u001b[2J\\u202e\\u000dx\n");
});

test.run();
