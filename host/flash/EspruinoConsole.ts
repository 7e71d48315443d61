import { bytesOf } from "../../bundler/byteStrings";
import { makeCrc32 } from "../../src/protocol/crc32";
import { Silence, Terminal } from "./Terminal";

/** With its base64 and the statement around it, this is a line of about 500 bytes. */
const WRITE_STEP = 240;
const READ_STEP = 768;
const ATTEMPTS = 3;
export const STORAGE = 'require("Storage")';
/** Espruino's ways of saying it. LOW_MEMORY alone is no failure. */
export const NO_MEMORY = /OUT OF MEMORY|interpreter error: .*\bMEMORY\b/i;

const crc32 = makeCrc32();
const crcOf = (text: string): number => crc32(bytesOf(text), text.length);

/** The console asks for a password, and none was given. */
export class Locked extends Error {}

/** Espruino's console, one answered statement at a time. A console may damage bytes too. */
export class EspruinoConsole {
  private asked = 0;

  constructor(
    private readonly terminal: Terminal,
    private readonly password?: string,
  ) {}

  /** Returns the board's version. */
  greet(): Promise<string> {
    // Ctrl-C clears a half-typed line or stops a busy program. It comes only after a try without,
    // because it takes effect at its own time, and two in a row end a Linux build.
    return this.terminal.greet(async (attempt) => {
      this.terminal.send(attempt === 1 ? "\x03" : "\n");
      await this.terminal.pause(attempt ? 300 : 50);
      const version = (): Promise<string> => this.askOnce("process.env.VERSION", 2000);
      return version().catch((error) => {
        if (!(error instanceof Silence && error.heard.includes("password>"))) throw error;
        return this.logIn().then(version);
      });
    }, "Espruino");
  }

  /** Only at its prompt: an open console would run the password as code. */
  private async logIn(): Promise<void> {
    if (this.password === undefined) throw new Locked("the board's console is locked");
    this.terminal.send(`${this.password}\n`);
    const [answer] = await this.terminal.expect(/Logged in|Invalid password/, 2000);
    if (answer !== "Logged in") throw new Error("the console's password is wrong");
  }

  /** The value of an expression that may safely run twice. */
  async ask<T>(expression: string, isSound: (value: T) => boolean = () => true): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        const value = await this.askOnce<T>(expression, 3000);
        if (isSound(value)) return value;
        throw new Error("verification failed: the data keeps arriving damaged");
      } catch (error) {
        if (attempt === ATTEMPTS) throw error;
        if (error instanceof Silence && attempt === 1) this.terminal.send("\x03");
        await this.terminal.pause(300);
      }
    }
  }

  /**
   * The tag is split, so that an echo cannot pass for the answer.
   * @param frame what is typed around the statement that answers
   */
  async askOnce<T>(
    expression: string,
    milliseconds: number,
    frame = (statement: string): string => statement,
  ): Promise<T> {
    const tag = `obex${++this.asked}`;
    const answer = (values: string): string =>
      `print("<"+"${tag}",JSON.stringify([${values}]),">")`;
    this.terminal.send(`\x10${frame(`try{${answer(expression)}}catch(e){${answer('0,""+e')}}`)}\n`);
    const [, json] = await this.terminal
      .expect(new RegExp(`<${tag} (.*) >\\r?\\n`), milliseconds)
      .catch((error) => {
        if (!(error instanceof Silence && NO_MEMORY.test(error.heard))) throw error;
        throw new Error("the board is out of memory: type reset() at its console, and flash again");
      });
    // eslint-disable-next-line no-control-regex
    const [value, error] = JSON.parse(json.replace(/[\x11\x13]/g, ""));
    if (error) throw new Error(`the board said: ${error}`);
    return value;
  }

  sizeOf(name: string): Promise<number> {
    return this.ask(`(${STORAGE}.read("${name}")||"").length`);
  }

  /**
   * Returns the bytes that are free afterwards. It runs from a timer of its own, where its buffer
   * leaves the most C stack. A Bangle.js takes a long time over it.
   */
  compact(): Promise<number> {
    return this.askOnce(
      `${STORAGE}.getFree()`,
      120_000,
      (answer) => `setTimeout(${STORAGE}.compact,0);setTimeout(function(){${answer}},1)`,
    );
  }

  async erase(name: string): Promise<void> {
    await this.ask(`${STORAGE}.erase("${name}")`);
  }

  async read(name: string, onStep: (bytes: number) => void): Promise<string> {
    const size = await this.sizeOf(name);
    let content = "";
    for (let at = 0; at < size; at += READ_STEP) {
      const [encoded] = await this.ask<[string, number]>(
        `(function(d){return[btoa(d),E.CRC32(d)]})(${STORAGE}.read("${name}",${at},${READ_STEP}))`,
        ([text, crc]) => crcOf(atob(text)) === crc >>> 0,
      );
      const piece = atob(encoded);
      content += piece;
      onStep(piece.length);
    }
    return content;
  }

  async write(name: string, content: string, onStep: (bytes: number) => void): Promise<void> {
    for (let at = 0; at < content.length; at += WRITE_STEP) {
      const piece = content.slice(at, at + WRITE_STEP);
      // A piece that is there already has been sent twice.
      const store = `S.read(n,${at},${piece.length})==d||S.write(n,d,${at},${content.length})`;
      await this.ask<boolean>(
        `(function(S,n,d){return E.CRC32(d)>>>0==${crcOf(piece)}&&(${store})})(${STORAGE},"${name}",atob("${btoa(piece)}"))`,
        (stored) => stored,
      );
      onStep(piece.length);
    }
  }
}
