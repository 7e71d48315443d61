// The Bangle.js 2 app. While it is open, the watch shares its files.

import { fileServices } from "../../../src/profiles/fileServices";
import { withCard } from "../../../src/profiles/objects";
import { ServerSession } from "../../../src/session/ServerSession";
import { CARD } from "../../features";
import { chosenParts, settings } from "../../firmware";
import { Activity } from "../app/Activity";
import { mayRunHere, readRecords } from "../bangle";
import { gatt } from "../gatt/index";
import { StorageStore } from "../StorageStore";
import { after } from "../timer";
import { NATIVES } from "./start";

const MAX_PACKET = 2048;

const activity = new Activity();
const onLink = activity.touch.bind(activity);
let session: ServerSession | undefined;

function share(): ServerSession {
  const services = fileServices(new StorageStore({ runs: mayRunHere }));
  if (CARD) withCard(services[0], settings.card!);
  const parts = chosenParts(NATIVES);
  parts.push((server) => server.plug((host) => activity.hooks(host)));
  return new ServerSession(gatt(), services, {
    maxPacket: settings.maxPacket || MAX_PACKET,
    parts,
    onReceived: (name) => activity.noteArrival(name),
  });
}

/** Where another app has set services, ours comes only with a restart, which waits for the link's end. */
function finishSetUp(): void {
  try {
    NRF.updateServices({});
  } catch (_restartIsDue) {
    if (session) NRF.disconnect();
  }
}

/** The next app may follow without a reset, so nothing of this one may stay. */
function leave(): void {
  activity.stop();
  if (session) session.close();
  session = undefined;
  NRF.removeListener("connect", onLink);
  NRF.removeListener("disconnect", onLink);
  E.removeListener("kill", leave);
}

g.clear();
Bangle.loadWidgets();
Bangle.setUI({ mode: "custom", back: () => Bangle.showClock(), remove: leave });
Bangle.drawWidgets();
activity.refresh();
readRecords();
session = share();
NRF.on("connect", onLink);
NRF.on("disconnect", onLink);
E.on("kill", leave);
after(10, finishSetUp);
