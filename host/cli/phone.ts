// The commands that read a phone. Their work is in host/phone.

import { Command, Option } from "commander";
import { contacts } from "../phone/contacts";
import { devices } from "../phone/devices";
import { messages } from "../phone/messages";
import { HCI_BAUD } from "../phone/radio";
import { integer, withExamples, withTap } from "./options";

const HCI = ["--hci <device>", "a Bluetooth controller: a serial device or unix:PATH"] as const;
const KEYS = [
  "--keys <file>",
  "where pairings are kept (default: ~/.config/tiny-obex/.obex-keys)",
] as const;
const RANGE = ["first", "count"];

function option(flags: string, description: string, conflicts: string[]): Option {
  return new Option(flags, description).conflicts(conflicts);
}

function phoneCommand(program: Command, name: string, description: string): Command {
  return withTap(
    program
      .command(name)
      .description(description)
      .addOption(
        option("-p, --port <port>", "a serial device, or tcp://HOST:PORT", [
          "hci",
          "phone",
          "keys",
        ]),
      )
      .option(...HCI)
      .option("--phone <name>", "with --hci: its name or address (default: the last to pair)")
      .option(...KEYS)
      .option(
        "--baud <rate>",
        `of a serial device (default: 115200; --hci: ${HCI_BAUD})`,
        integer(50),
      )
      .option(
        "--timeout <seconds>",
        "how long the phone may be silent (default: 60 for its user's consent, then 30)",
        integer(1),
      )
      .option("--json", "print the result as JSON"),
  )
    .option("--first <index>", "begin a list with this entry, from 0", integer(0, 65535))
    .option("--count <number>", "the most entries of a list", integer(1, 65535));
}

export function addPhoneCommands(program: Command): void {
  withExamples(
    phoneCommand(program, "contacts", "list a phone's contacts or calls"),
    "contacts --hci /dev/ttyUSB0 --vcf contacts.vcf",
    "contacts --hci /dev/ttyUSB0 --calls missed --count 5",
  )
    .addOption(option("--vcf <file>", "save the contacts as vCards", ["calls", "number", "size"]))
    .option("--partial", "with --vcf and a new file: save even if the phone leaves contacts out")
    .addOption(option("--favourites", "only the favourites", ["calls", "number"]))
    .addOption(
      option("--calls <list>", "list calls instead", []).choices([
        "missed",
        "incoming",
        "outgoing",
        "all",
      ]),
    )
    .addOption(
      option("--number <number>", "print whose number this is", ["calls", "size", ...RANGE]),
    )
    .addOption(option("--size", "print only the number of entries", RANGE))
    .action(contacts);

  const listing = ["unread", ...RANGE];
  const ofFolders = ["folder", "folders", ...listing];
  withExamples(
    phoneCommand(program, "messages", "list, read, send or watch a phone's text messages"),
    "messages --hci /dev/ttyUSB0 --unread",
    "messages --hci /dev/ttyUSB0 --watch",
  )
    .option("--folder <name>", "the folder to list (default: inbox)")
    .option("--unread", "list only what has not been read")
    .addOption(option("--folders", "list the folders instead", listing))
    .addOption(option("--read <handle>", "print one message", [...ofFolders, "send", "mark"]))
    .option("--plain", "with --read: the text of an MMS, and not its MIME source")
    .addOption(
      option("--send <address>", "send --text to this number or e-mail address", [
        ...ofFolders,
        "mark",
      ]),
    )
    .option("--text <text>", "what to send")
    .addOption(option("--mark <handle>", "mark a message --as something", ofFolders))
    .addOption(
      option("--as <mark>", "the mark", []).choices(["read", "unread", "deleted", "undeleted"]),
    )
    .addOption(
      option("--watch", "with --hci: print each new text message, until Ctrl-C", [
        ...ofFolders,
        ...["read", "send", "mark", "trace", "pcap"],
      ]),
    )
    .action(messages);

  withExamples(program.command("devices"), "devices --hci /dev/ttyUSB0")
    .description("search for Bluetooth devices, and list those that have paired")
    .requiredOption(...HCI)
    .option(...KEYS)
    .option("--baud <rate>", "of a serial device", integer(50), HCI_BAUD)
    .option("--seconds <number>", "how long to search; 0 only lists", integer(0, 60), 10)
    .option("--json", "print the result as JSON")
    .action(devices);
}
