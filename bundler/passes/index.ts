// From the linked library to small code. Each pass says in its file why it pays.

import { BoardName } from "../boards";
import { cached } from "../cache";
import { assertRunnable } from "../check/index";
import { compiled } from "../library/compiled";
import { Tree } from "../syntax/Tree";
import { assignFunctions, bracketParameters } from "./arrows";
import { deferClasses } from "./defer";
import { dissolveClasses } from "./dissolve";
import { fenceMarked } from "./fences";
import { fold } from "./fold";
import { forwardArguments } from "./forward";
import { hoistVars } from "../syntax/hoisting";
import { Exposed, forShortRam } from "./marks";
import { compress, mangle } from "./minify";
import { nestFunctions } from "./nest";
import { hotNamesOf, orderNames } from "./order";
import { pruneProperties, pruneVariables } from "./prune";
import { nameProperties } from "./rename";
import { shakeMethods } from "./shake";
import { shelveFunctions } from "./shelve";
import { shelveMethods } from "./shelveMethods";

export { unqualify } from "./rename";

/** Those that the code can do without, so that test/bench/passes.js can tell what each saves. */
export const passes = {
  shakeMethods,
  pruneProperties,
  dissolveClasses,
  shelveMethods,
  deferClasses,
  nestFunctions,
  forwardArguments,
  shelveFunctions,
  assignFunctions,
};

interface Style {
  /** Allows arrows and short methods, which Espruino's ready-made files and modules do without. */
  modern?: boolean;
  /** Spends bytes of Storage to save JsVars. */
  thrifty?: boolean;
}

/** Each removal can expose another, so they take turns until nothing more goes. */
async function dropUnused(code: string, exposed: Exposed): Promise<string> {
  for (let before = ""; code !== before;) {
    before = code;
    const [shaken] = passes.shakeMethods([code], [exposed.kept]);
    const pruned = pruneVariables(passes.pruneProperties(shaken, exposed));
    if (pruned !== code) code = await fold(pruned);
  }
  return code;
}

/** The passes that go by variables alone, once the properties have their names. */
async function finish(code: string, board: BoardName, style: Style): Promise<string> {
  const { modern = false, thrifty } = style;
  const marked = Tree.of(pruneVariables(passes.forwardArguments(passes.nestFunctions(code))));
  code = await compress(fenceMarked(marked, board), modern);
  if (board === "espruino") code = passes.shelveFunctions(code, marked, thrifty);
  const tree = Tree.of(code);
  code = orderNames(tree, hotNamesOf(marked, board), board);
  if (board === "kaluma") code = passes.assignFunctions(code);
  code = hoistVars(await mangle(code, tree, modern));
  return board === "kaluma" ? bracketParameters(code) : code;
}

/**
 * The library for one program, as the body of a function.
 * @param exposed what the program can see
 */
export function optimise(
  linked: string,
  board: BoardName,
  exposed: Exposed,
  modern: boolean,
): Promise<string> {
  const { families } = compiled();
  return cached([linked, board, exposed, modern, families], async () => {
    const kept = exposed.kept;
    if (board === "espruino" && !exposed.roomy) linked = forShortRam(linked);
    let code = await fold(passes.dissolveClasses(await dropUnused(linked, exposed), kept));
    if (board === "espruino") [code] = passes.shelveMethods([code], kept);
    code = await finish(nameProperties([code], [exposed], families)[0], board, { modern });
    assertRunnable(`(function(){${code}})()`, board, "the library");
    return code;
  });
}

/** Espruino modules. They call the methods of each other's objects, and so are built together. */
export async function optimiseModules(linked: string[], exposed: Exposed[]): Promise<string[]> {
  const shaken = passes.shakeMethods(
    linked.map(forShortRam),
    exposed.map(({ kept }) => kept),
  );
  const shelved = passes.shelveMethods(
    shaken,
    exposed.flatMap(({ kept }) => kept),
  );
  const modules = [];
  for (const code of nameProperties(shelved.map(passes.deferClasses), exposed, compiled().families))
    modules.push(await cached(code, () => finish(code, "espruino", { thrifty: true })));
  return modules;
}
