// Runs the code that lies in Storage, and tells where in it an error arose.

import { Class, Node } from "acorn";
import { ancestor } from "acorn-walk";
import { uncountedFrom } from "../../bundler/output/stored";
import { detokenise, fromTokens } from "../../bundler/output/tokens";
import { isRuntimeGlobal } from "../../bundler/syntax/builtIn";
import { parseFor } from "../../bundler/syntax/parse";
import { Edit, Traced } from "../../bundler/syntax/Traced";
import { Frame, Realm } from "../runtime";

const HAS_CLASS = /\bclass\b/;
/** The library has functions of one letter, and none that is a global. */
const FUNCTION_NAME = /(?<=\bfunction\s+)[\w$]{2,}/g;

const isGlobal = (name: string): boolean => isRuntimeGlobal(name, "espruino");
/** Most code has nothing that Node would run in another way. */
const differs = (code: string): boolean =>
  HAS_CLASS.test(code) || !!code.match(FUNCTION_NAME)?.some(isGlobal);

const throwing = (error: string): string => `(()=>{throw ${error}})()`;
const syntaxError = (message: string): string => throwing(`new SyntaxError("${message}")`);

/**
 * Espruino reads one name after `extends`, no semicolon before a first member, and no class as the
 * body of an arrow. `super()` calls its prototype's own `constructor`. A function replaces the
 * global of its name only when its declaration runs.
 */
function asEspruinoReads(text: Traced): Traced {
  const edits: Edit[] = [];
  const refuse = ({ start, end }: Node, message: string): number =>
    edits.push({ start, end, text: syntaxError(message) });
  ancestor(parseFor(text.code, "espruino").program, {
    Class(node: Class) {
      const { superClass: base, body } = node;
      if (base && base.type !== "Identifier") refuse(base, "Got '.' expected '{'");
      if (/^\{\s*;/.test(text.code.slice(body.start, body.end)))
        edits.push({
          start: body.start + 1,
          end: body.start + 1,
          text: `static{${syntaxError("Got ';' expected '}'")}}`,
        });
    },
    FunctionDeclaration({ id, start, end }, _state, path) {
      if (path.length > 2 || !isGlobal(id!.name)) return;
      edits.push({ start, end: start, text: `${id!.name}=` }, { start: end, end, text: ";" });
    },
    ArrowFunctionExpression(node) {
      if (node.body.type === "ClassExpression" && node.body.body.body.length)
        refuse(node, "Got ')' expected EOF");
    },
    CallExpression({ callee }, _state, path) {
      const owner = path.findLast((node) => "superClass" in node) as Class | undefined;
      if (callee.type !== "Super" || owner?.superClass?.type !== "Identifier") return;
      const has = `({}).hasOwnProperty.call(${owner.superClass.name}.prototype,"constructor")`;
      const at = text.code.indexOf("(", callee.end) + 1;
      const failure = throwing(`new Error('Function "super" not found!')`);
      edits.push({ start: at, end: at, text: `...(${has}?[]:${failure}),` });
    },
  });
  return text.edit(edits);
}

const AS_MODULE = ["(function(exports,module){", "\n;return exports})"];

/** The text that Node runs, with the places that it has in the stored file. */
function prepare(file: string, stored: string, [before, after]: string[]): Traced {
  const text = Traced.ofFile(stored, file).respell(fromTokens(stored));
  const whole = Traced.join([before, text, after]);
  return differs(whole.code) ? asEspruinoReads(whole) : whole;
}

export class Loader {
  private readonly loaded = new Map<string, { code: string; stored: string; around: string[] }>();

  run(realm: Realm, file: string, stored: string, around = ["", ""]): unknown {
    let code = around.join(detokenise(stored));
    if (differs(code)) code = prepare(file, stored, around).code;
    this.loaded.set(file, { code, stored, around });
    return realm.evaluate(code, file);
  }

  /** Gives a function of `exports` and `module`, from a text or from another function's body. */
  module(realm: Realm, name: string, source: unknown): unknown {
    if (typeof source === "string") return this.run(realm, name, source, AS_MODULE);
    const body = String(source).replace(/^[^{]*\{|\}$/g, "");
    const [file, { code }] = [...this.loaded].find(([, one]) => one.code.includes(body)) ?? [
      name,
      { code: body },
    ];
    // The body keeps its place in the file, for the traces.
    const blank = code.slice(0, code.indexOf(body)).replace(/[^\n]/g, " ");
    const [before, after] = AS_MODULE;
    return realm.evaluate(
      blank.replace(RegExp(`^ {0,${before.length}}`), before) + body + after,
      file,
    );
  }

  /** As Espruino 2v29 writes it, but for the excerpts of the code. */
  traceOf(frames: Frame[]): string {
    const texts = new Map<string, Traced>();
    const lines = frames.flatMap(({ name, file, line, column }) => {
      if (!this.loaded.has(file)) return [];
      const { stored, around } = this.loaded.get(file)!;
      if (!texts.has(file)) texts.set(file, prepare(file, stored, around));
      const text = texts.get(file)!;
      const above = text.code.split("\n", line - 1).reduce((sum, one) => sum + one.length + 1, 0);
      const place = text.placeAt(above + column - 1);
      if (!place) return [];
      const limit = uncountedFrom(stored.split("\n", 1)[0]);
      const isShort = limit && (place.line > 1 || place.column >= limit);
      const where = `${file}:${place.line - (isShort ? 1 : 0)}:${place.column}`;
      return `    at ${name ? `${name} (${where})` : where}\n`;
    });
    return lines.join("");
  }
}
