// The page: from choosing a link to showing its files.

import { Fault, ObexError } from "../../src/io/error";
import { Code } from "../../src/protocol/codes";
import { ObexTransport } from "../../src/session/ObexTransport";
import { ObexClient } from "../client/ObexClient";
import { Board } from "./Board";
import { browserAdvice } from "./browsers";
import { ask } from "./dialog";
import { attempt, byId, rescueFocus, tell } from "./dom";
import { FileView } from "./FileView";
import { chosenPasswords, chosenPins, install } from "./install";
import { Link } from "./Link";
import { chooseLink } from "./links";
import { keepForOffline } from "./offline";
import { chosen, dropped, Picked } from "./picked";

/** About a minute in which to walk back into range. */
const RETRIES = 20;

let connected: { link: Link; view: FileView } | undefined;
/** A board that was reached but speaks no OBEX. Installing needs no second chooser. */
let silent: Link | undefined;
let lastKind: Link["kind"] = "simulated";

function onClick(id: string, action: () => unknown): void {
  byId(id).onclick = attempt(action);
}

/** The start screen takes one job at a time. */
async function exclusively(job: () => Promise<void>): Promise<void> {
  const start = byId<HTMLFieldSetElement>("start");
  const focused = document.activeElement;
  start.disabled = true;
  byId("busy").hidden = false;
  try {
    await job();
  } finally {
    start.disabled = false;
    byId("busy").hidden = true;
    // A button that is disabled or hidden loses the focus.
    rescueFocus(focused, byId("upload"), byId("refresh"), byId(lastKind));
  }
}

async function logIn(link: Link, password?: string): Promise<ObexClient | undefined> {
  const open = async (): Promise<ObexTransport> => {
    const transport = await link.open();
    if (connected) tell("");
    return transport;
  };
  const onRetry = (): void => tell("The link has dropped. Connecting again…");
  try {
    return await ObexClient.connect(open, { password, onRetry, retries: RETRIES });
  } catch (error) {
    if ((error as ObexError).code !== Code.Unauthorized) throw error;
    const question = password ? "That password is wrong. Try again" : "This board's password";
    const answer = await ask(question, "Connect", { type: "password" });
    return answer === undefined ? undefined : logIn(link, answer);
  }
}

async function connect(link: Link, password?: string): Promise<void> {
  tell("Connecting…");
  silent = undefined;
  const client = await logIn(link, password).catch((error: ObexError) => {
    if (error.code !== Fault.Timeout && error.code !== Fault.Protocol) throw error;
    if (link.name.startsWith("Bangle.js"))
      throw new Error("The watch does not answer OBEX. Open the OBEX app on it.");
    silent = link;
    byId<HTMLDetailsElement>("install").open = true;
    const advice = link.kind === "serial" ? "Check the baud rate, or install" : "Install";
    throw new Error(`The board does not answer OBEX. ${advice} the firmware.`);
  });
  const can = await client?.abilities().catch(async (error) => {
    await client.close();
    throw error;
  });
  tell("");
  if (!client) return;
  lastKind = link.kind;
  connected = { link, view: new FileView(new Board(client, can!)) };
  byId("board-name").textContent = link.name;
  byId("unchecked").hidden = client.checked || link.kind === "simulated";
  showBoard(true);
  rescueFocus(byId("upload"), byId("refresh"));
  await connected.view.refresh();
}

async function disconnect(): Promise<void> {
  const { link, view } = connected!;
  connected = undefined;
  showBoard(false);
  await view.close();
  link.dispose?.();
  tell("");
}

async function installBy(kind: Link["kind"]): Promise<void> {
  const variant = byId<HTMLSelectElement>("variant").value;
  const settings = { ...chosenPasswords(variant), ...chosenPins(variant) };
  const link = silent?.kind === kind ? silent : await chooseLink(kind);
  if (!link) return;
  const room = await install(link, variant, settings);
  if (kind === "bluetooth" && !variant.startsWith("uart")) await connect(link, settings.password);
  tell(`The firmware is installed and verified; ${room}.`);
}

function showBoard(shown: boolean): void {
  byId("start").hidden = shown;
  byId("board").hidden = !shown;
}

function setUpStart(): void {
  void browserAdvice().then((advice) => (byId("advice").textContent = advice));
  const variant = byId<HTMLSelectElement>("variant");
  const showFields = (): void => {
    byId("pins").hidden = !variant.value.startsWith("uart");
    byId("lock").hidden = !variant.value.startsWith("gatt");
    byId("way-back").hidden = !variant.value.startsWith("ble");
  };
  variant.onchange = showFields;
  // A browser may bring the choice back after a reload.
  showFields();
  for (const kind of ["bluetooth", "serial", "simulated"] as const) {
    onClick(kind, () =>
      exclusively(async () => {
        const link = await chooseLink(kind);
        if (link) await connect(link);
      }),
    );
  }
  for (const kind of ["bluetooth", "serial"] as const) {
    onClick(`install-${kind}`, () => exclusively(() => installBy(kind)));
    for (const id of [kind, `install-${kind}`])
      byId<HTMLButtonElement>(id).disabled = !navigator[kind];
  }
}

function setUpBoard(): void {
  const upload = (picked: Picked[]): void =>
    void (connected && picked.length && attempt(() => connected!.view.upload(picked))());
  onClick("disconnect", () => exclusively(disconnect));
  onClick("refresh", () => connected!.view.refresh());
  onClick("download-all", () => connected!.view.downloadFolder());
  onClick("up", () => connected!.view.goUp());
  onClick("new-folder", () => connected!.view.makeFolder());
  for (const [id, pickerId] of [
    ["upload", "picker"],
    ["upload-folder", "folder-picker"],
  ]) {
    const picker = byId<HTMLInputElement>(pickerId);
    onClick(id, () => picker.click());
    picker.onchange = () => {
      upload(chosen([...picker.files!]));
      picker.value = "";
    };
  }
  // Anywhere on the page, or the browser would leave it to show the file.
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = (event) => {
    event.preventDefault();
    upload(dropped(event.dataTransfer!));
  };
}

setUpStart();
setUpBoard();
keepForOffline();
