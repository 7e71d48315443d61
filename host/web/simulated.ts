// The ready-made UART firmware on the model of Espruino, in a frame of its own.

import { EspruinoBoard } from "../../sim/espruino/EspruinoBoard";
import { Realm } from "../../sim/runtime";
import { RealTime } from "../../sim/Timeline";
import { element } from "./dom";
import { fetchFirmware } from "./firmware";
import { Link } from "./Link";

const WELCOME = "This file is on a simulated board. It is gone when you disconnect.\n";

export async function simulatedLink(): Promise<Link> {
  // Any other would have to be built first, which takes seconds.
  const program = await fetchFirmware("ready-made");
  const frame = document.body.appendChild(Object.assign(element("iframe", ""), { hidden: true }));
  const global = frame.contentWindow as unknown as Realm["global"];
  const time = new RealTime();
  const board = new EspruinoBoard({
    program,
    time,
    baud: 230_400,
    storage: 512 * 1024,
    makeRealm: () => ({ global, evaluate: global.eval }),
  });
  board.setFile("welcome.txt", new TextEncoder().encode(WELCOME));
  board.boot();
  return {
    kind: "simulated",
    name: "Simulated board",
    open: () => board.uart.transport(),
    dispose() {
      time.stop();
      frame.remove();
    },
  };
}
