// Every kind of request, by the project's client, for a server on the nRF52 emulator.

import * as assert from "uvu/assert";
import { ObexClient } from "tiny-obex/node";
import * as p from "../support/packets.js";
import { rejection, sameBytes } from "../support/rig.js";
import { csvLog } from "../support/texts.js";

/** What is left of an MDBT42Q's 7,672 bytes when the SoftDevice's interrupts have theirs. */
export const STACK_BUDGET = 6100;
export const PASSWORD = "pä";
export const EVERY_PART = { checked: true, srm: true, compress: true, password: PASSWORD };

const NAME = "é<日>.bin";
const LINE = "12:00,21.5\n";
const DATA = p.sample(1200);

/** `onStep` hears of each step when it is done. */
export async function workout(chip, options, onStep = () => {}) {
  const connect = (more) =>
    ObexClient.connect(chip.transport("uart"), {
      password: options.password && { password: options.password, mutual: true },
      timeout: 2000,
      retries: 0,
      ...more,
    });
  let client;
  let printed = "";
  chip.transport("ble").listen((bytes) => (printed += bytes));
  /** In so many packets that some take the shortcut. */
  async function inSmallPackets(checked) {
    client = await connect({ checked, maxPacket: 255 });
    await client.put("small.bin", DATA);
    sameBytes(await client.get("small.bin"), DATA);
    await client.remove("small.bin");
  }
  const fetchLog = async () => sameBytes(await client.get("t.csv"), LINE.repeat(100));
  const steps = {
    connect: async () =>
      (client = await connect({ checked: options.checked ? "required" : false })),
    put: () => client.put(NAME, p.sample(1100, 2)),
    "replace, without a Length": () => client.put(NAME, new Blob([DATA]).stream()),
    async "a text that shrinks"() {
      await client.put("log.csv", csvLog(1500));
      sameBytes(await client.get("log.csv"), csvLog(1500));
      await client.remove("log.csv");
    },
    "put an empty file": () => client.put("empty.txt", ""),
    list: async () => assert.is((await client.list()).length, 2),
    async "a long list"() {
      const each = (code) =>
        chip.evaluate(`(function(s){for(var i=0;i<45;i++)${code};return 0})(require("Storage"))`);
      await each('s.write(E.toString(195,169)+i+".txt","x")');
      assert.is((await client.list()).filter(({ name }) => /^é\d/.test(name)).length, 45);
      await each('s.erase(E.toString(195,169)+i+".txt")');
    },
    get: async () => sameBytes(await client.get(NAME), DATA),
    async "a program's log"() {
      const write = `for(var i=0;i<100;i++)f.write(${JSON.stringify(LINE)})`;
      await chip.evaluate(`(function(f){${write};return 0})(require("Storage").open("t.csv","a"))`);
      await fetchLog();
    },
    move: () => client.move(NAME, "moved.bin"),
    capability: async () => assert.match(await client.capability(), /<Free>\d+</),
    "connect unchecked": async () => (client = await connect({ checked: false })),
    "get unchecked": async () => sameBytes(await client.get("moved.bin"), DATA),
    remove: () => client.remove("moved.bin"),
    "small packets": () => inSmallPackets(options.checked ? "required" : false),
    "small packets, unchecked": () => inSmallPackets(false),
    "the log, in those": fetchLog,
    async "push to the inbox"() {
      client = await connect({ service: "inbox" });
      await client.put("é".repeat(20) + ".txt", DATA);
    },
    refusal: async () => {
      const { code, message } = await rejection(client.put("locale", "x"));
      assert.is(code, 0xc3, `${code} ${message}`);
    },
  };
  for (const [name, step] of Object.entries(steps)) {
    await step().catch((error) => {
      throw new Error(`${name}: ${error.message}\nThe board printed: ${printed.slice(0, 1000)}`);
    });
    await onStep(name);
  }
}
