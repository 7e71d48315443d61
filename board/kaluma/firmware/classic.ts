import { inboxService } from "../../../src/profiles/inbox";
import { SD } from "../../features";
import { settings } from "../../firmware";
import { bareUart } from "../bareUart";
import { classic } from "../classic";
import { FsStore } from "../FsStore";
import { withRtsGate } from "../rtsGate";
import { CardStore } from "../sd/CardStore";
import { sweepStaged } from "../StagedFile";
import { start } from "./start";

const DISCOVERABLE_MILLISECONDS = 3 * 60 * 1000;
const FLOW_CTS = 2;

const port = (settings.uart as number) || 0;
const tx = settings.tx === undefined ? 8 * port : (settings.tx as number);
// An RP2040 has each UART's pins in a row: TX, RX, CTS, RTS.
const pins = { tx, rx: tx + 1, cts: tx + 2, rts: tx + 3, flow: FLOW_CTS };

// Measuring the volume takes a while, so it comes before the controller starts to talk.
const store = SD ? new CardStore({}) : new FsStore({ exclusive: true });
// The link keys are staged in flash either way.
if (SD) sweepStaged();
const host = classic(withRtsGate(bareUart(port, settings.baud || 921600, pins), pins.rts), {
  name: settings.deviceName,
  pin: settings.pin,
});
start(host, [inboxService(store)]);
host.discoverable(DISCOVERABLE_MILLISECONDS);
