// Runs terser, and orders the top-level names. Both runtimes look for a variable by going through
// its scope's names one by one, and Espruino reads all the text that it passes, even what it skips.

import { AnyNode } from "acorn";
import MagicString from "magic-string";
import { minify as terser } from "terser";
import { BoardName } from "../boards";
import { hoistVars } from "../hoisting";
import { directiveOf, isHot } from "../marks";
import { isFunction, Script } from "../Script";
import { nameRepeats, REPEAT } from "./repeats";
import { shelveFunctions } from "./shelve";

/** Whether terser can copy this function into its caller without making a function there. */
function isStraight(node: AnyNode): boolean {
  if (node.type !== "FunctionDeclaration" || isHot(node)) return false;
  return node.body.body.every(
    ({ type }) => type === "ExpressionStatement" || type === "ReturnStatement",
  );
}

/** Keeps other functions out of the hot ones. Returns the top-level names that those use. */
function protectHotPath(script: Script, result: MagicString, withCallees: boolean): string[] {
  const names = new Set<string>();
  for (const node of script.nodes) {
    if (node.type !== "Identifier" || script.variableAt(node) !== script.top.get(node.name))
      continue;
    if (!script.top.has(node.name)) continue;
    const inHot = script.ancestorsOf(node).some(isHot);
    const declaration = script.top.get(node.name)!.defs[0].node;
    const cold = declaration.type === "FunctionDeclaration" && !isHot(declaration);
    if (inHot && (withCallees || !cold)) names.add(node.name);
    const call = script.callOf(node);
    if (call && (inHot || isHot(declaration)) && !isStraight(declaration))
      result.appendLeft(call.start, "/*@__NOINLINE__*/");
  }
  return [...names];
}

/**
 * terser saves bytes by folding statements into one expression, which on Espruino takes more of the
 * C stack and is slower to skip. It folds nothing across a `debugger`, and those go at the end.
 */
function keepAsWritten(script: Script, result: MagicString, fence: boolean): void {
  for (const node of script.nodes) {
    const directive = directiveOf(node);
    if (directive) result.remove(directive.start, directive.end);
    const parent = script.parentOf(node);
    const isBranch = parent?.type === "IfStatement" && parent.test !== node;
    if (!fence || (!isBranch && parent?.type !== "BlockStatement")) continue;
    const owner = script.ancestorsOf(node).find(isFunction);
    if (!owner || !directiveOf(owner) || node === directiveOf(owner) || isFunction(node)) continue;
    if (isBranch) result.appendLeft(node.start, "{").prependRight(node.end, "}");
    result.appendLeft(node.start, "debugger;");
  }
}

/** Declares `names` first, in this order, and takes their bare declarations out further down. */
function declareFirst(script: Script, names: string[]): string {
  const result = new MagicString(script.code);
  for (const node of script.program.body) {
    if (node.type !== "VariableDeclaration") continue;
    const kept = node.declarations.filter(
      ({ id, init }) => init || !names.includes(script.text(id)),
    );
    const text = kept.length ? `var ${kept.map((one) => script.text(one))};` : ";";
    result.update(node.start, node.end, text);
  }
  return names.length ? `var ${names};${result}` : script.code;
}

/** @param modern allows arrows and short methods, which the ready-made files and modules do without */
export async function minify(code: string, board: BoardName, modern = false): Promise<string> {
  const marked = new MagicString(code);
  const source = new Script(code);
  const hotNames = protectHotPath(source, marked, board === "kaluma");
  const hotFunctions = [...source.top].filter(([, { defs }]) => isHot(defs[0].node)).map(([name]) => name);
  keepAsWritten(source, marked, board === "espruino");
  const compressed = await terser(marked.toString(), {
    ecma: modern ? 2015 : 5,
    toplevel: true,
    mangle: false,
    // Left to itself, terser writes code that Espruino cannot run. The check is the safety net.
    compress: {
      switches: false,
      lhs_constants: false,
      drop_debugger: false,
      unsafe_arrows: modern,
      unsafe_methods: modern,
      hoist_funs: true,
      passes: 3,
      pure_getters: true,
      keep_fargs: false,
    },
  });
  let script = new Script(compressed.code!);
  script = new Script(nameRepeats(script, board === "kaluma"));
  if (board === "espruino") script = new Script(shelveFunctions(script, hotFunctions));
  const repeats = [...script.top.keys()].filter((name) => board === "kaluma" && name.startsWith(REPEAT));
  const hot = [...hotNames.filter((name) => script.top.has(name)), ...repeats];
  const all = [...script.top.values()]
    .sort((a, b) => b.references.length - a.references.length)
    .map(({ name }) => name);
  // Espruino searches from the first name on, and Kaluma from the last.
  const order = board === "espruino" ? hot : all.filter((name) => !hot.includes(name));
  // terser hands out the shortest names in the order of declaration, so one is put in front for it.
  const ranked = `var ${[...all, "rest"]};${declareFirst(script, order)}`;
  const mangled = await terser(ranked, {
    ecma: modern ? 2015 : 5,
    toplevel: true,
    compress: { defaults: false, drop_debugger: true, arrows: modern, unsafe_arrows: modern },
    format: { ascii_only: true },
  });
  return hoistVars(mangled.code!.replace(/^[^;]*;/, ""));
}
