// Options that several commands share.

import { readFileSync } from "node:fs";
import { Command, InvalidArgumentError, Option } from "commander";
import { FirmwareChoice } from "../../bundler/firmware";
import { demand, Fault, obexError } from "../../src/io/error";

export function integer(
  least: number,
  most: number = Number.MAX_SAFE_INTEGER,
): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && +text >= least && +text <= most) return +text;
    throw new InvalidArgumentError(
      `Give a whole number from ${least} ${most < 2 ** 32 ? `to ${most}` : "up"}.`,
    );
  };
}

export function probability(text: string): number {
  if (text.trim() && +text >= 0 && +text <= 1) return +text;
  throw new InvalidArgumentError("Give a number from 0 to 1, such as 0.0001.");
}

export function passwordOption(purpose: string): Option {
  return new Option("--password <password>", purpose).env("TINY_OBEX_PASSWORD");
}

/** @param lines command lines, less the program's name */
export function withExamples(command: Command, ...lines: string[]): Command {
  const examples = lines.map((line) => `  tiny-obex ${line}`).join("\n");
  return command.addHelpText("after", `\nExample${lines.length > 1 ? "s" : ""}:\n${examples}`);
}

export function withTap(command: Command): Command {
  return command
    .option("--trace", "print each packet, decoded, on standard error")
    .option("--pcap <file>", "write a capture that Wireshark opens");
}

export interface FirmwareFlags extends FirmwareChoice {
  board: "espruino" | "kaluma";
  entry?: string;
  force?: boolean;
  wholeLibrary?: boolean;
}

export function withReadyFirmware(command: Command): Command {
  return command
    .addOption(
      new Option("--board <board>", "the runtime")
        .choices(["espruino", "kaluma"])
        .makeOptionMandatory(),
    )
    .option(
      "--firmware <kind>",
      "uart (default); inbox, ble or bangle on Espruino; classic on Kaluma",
    )
    .option(
      "--max-packet <bytes>",
      "the largest packet (default: 1024 to 4096, by board and rate)",
      integer(255, 32768),
    )
    .addOption(passwordOption("serve nothing until this is proven"))
    .option("--checked", "add checked, resumable transfers (default in Kaluma's uart firmware)")
    .option("--no-checked", "leave them out")
    .option("--srm", "add Single Response Mode")
    .option("--compress", "add compressed transfers, on Espruino")
    .option("--browse", "let BLE peers list, fetch and delete, not only push")
    .option("--keep-console", "serve BLE on a service of its own, beside the console")
    .addOption(
      new Option(
        "--console-password <password>",
        "unlocks Espruino's console; with --keep-console, the firmware locks it so",
      ).env("TINY_OBEX_CONSOLE_PASSWORD"),
    )
    .option("--card <file>", "a vCard that peers may pull as the owner's")
    .option("--device-name <name>", "what the classic firmware is called")
    .option("--pin <digits>", "pair the classic firmware by this PIN")
    .option("--sd", "have the classic firmware store on an SD card");
}

/** A ready-made firmware, or a program of the user's. */
export function withFirmware(command: Command): Command {
  return withReadyFirmware(command)
    .addOption(
      new Option("--entry <file>", "your own program in place of a firmware").conflicts([
        "firmware",
        "maxPacket",
        "checked",
        "srm",
        "compress",
        "browse",
        "keepConsole",
        "card",
        "deviceName",
        "pin",
        "sd",
      ]),
    )
    .option("--whole-library", "keep all that your program requires, for the console or eval")
    .option("--force", "take your program even if the check finds that it cannot run");
}

/** The flags with the card's file read. */
export function firmwareChoice<Flags extends FirmwareFlags>(flags: Flags): Flags {
  // Silently leaving a board open would be worse than stopping.
  demand(
    !flags.entry || flags.password === undefined,
    "A password has no effect on your own program: use passwordServer() in it, and unset TINY_OBEX_PASSWORD",
  );
  return { ...flags, card: flags.card && readCard(flags.card) };
}

export function readCard(path: string): string {
  let text: string;
  try {
    text = new TextDecoder().decode(readFileSync(path));
  } catch (error) {
    throw obexError(Fault.Usage, `The card cannot be read: ${(error as Error).message}`);
  }
  const isCard = /^\s*BEGIN:VCARD/i.test(text) && !text.includes("\ufffd");
  demand(isCard, `${path} is not a vCard in UTF-8`);
  return text;
}
