// The Bangle.js 2 app, as the App Loader takes it and as the watch stores it.

import { asByteString } from "../byteStrings";
import { asStored } from "../output/stored";
import { iconImage, iconPng } from "./icon";

const ID = "obex";
const NAME = "OBEX";
const VERSION = "0.01";
const CODE = `${ID}.app.js`;
const ICON = `${ID}.img`;
const RECORD = `${ID}.info`;
const TAGS = "tool,bluetooth";

const README = `# ${NAME}

While this app is open, the watch shares its files over Bluetooth LE. The console stays free.

To fetch them all, a recorder's logs among them:

    tiny-obex sync : backup --port "ble:Bangle.js 1a2b"

The app shows the watch's name. The watch takes one connection at a time, so disconnect the phone first.
Code is neither listed nor sent, and the files of apps cannot be changed.
`;

/** The folder for the App Loader's apps/, by file name. */
export function appFolder(code: string): Map<string, string | Buffer> {
  const metadata = {
    id: ID,
    name: `${NAME} file sharing`,
    shortName: NAME,
    version: VERSION,
    description: "Shares the watch's files and logs over Bluetooth LE, for tiny-obex and its page.",
    icon: "app.png",
    tags: TAGS,
    supports: ["BANGLEJS2"],
    readme: "README.md",
    storage: [
      { name: CODE, url: "app.js" },
      { name: ICON, url: "app-icon.js", evaluate: true },
    ],
  };
  return new Map<string, string | Buffer>([
    ["metadata.json", JSON.stringify(metadata, null, 2) + "\n"],
    ["app.js", code],
    ["app-icon.js", `atob("${iconImage().toString("base64")}")\n`],
    ["app.png", iconPng()],
    ["README.md", README],
    ["ChangeLog", `${VERSION}: New app\n`],
  ]);
}

/** What the App Loader would store, as byte strings by name. The record, which the launcher finds, is last. */
export function appFiles(code: string): Map<string, string> {
  const files = [RECORD, CODE, ICON].join();
  const record = { id: ID, name: NAME, src: CODE, icon: ICON, version: VERSION, tags: TAGS, files };
  return new Map([
    [CODE, asStored(asByteString(code))],
    [ICON, iconImage().toString("latin1")],
    [RECORD, JSON.stringify(record)],
  ]);
}
