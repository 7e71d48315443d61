// From the linked library to one small expression. Each pass says in its file why it pays.

import { BoardName } from "./boards";
import { cached } from "./cache";
import { assertRunnable } from "./check";
import { Exposed } from "./Exposure";
import { fold } from "./link";
import { dropAliases } from "./passes/aliases";
import { dissolveClasses } from "./passes/dissolve";
import { inlineFields } from "./passes/fields";
import { forwardArguments } from "./passes/forward";
import { dropHollow } from "./passes/hollow";
import { minify } from "./passes/minify";
import { nestFunctions } from "./passes/nest";
import { pruneProperties, pruneVariables } from "./passes/prune";
import { keptBy, nameProperties, unqualify } from "./passes/rename";
import { shakeMethods } from "./passes/shake";
import { shelveMethods } from "./passes/shelveMethods";

/** Each removal can expose another, so they take turns until nothing more goes. */
async function dropUnused(code: string, exposed: Exposed): Promise<string> {
  for (let before = ""; code !== before;) {
    before = code;
    const [shaken] = shakeMethods([code], [exposed.read]);
    const pruned = pruneVariables(pruneProperties(shaken, exposed));
    if (pruned !== code) code = await fold(pruned);
  }
  return code;
}

async function runPasses(
  linked: string,
  board: BoardName,
  exposed: Exposed,
  modern: boolean,
): Promise<string> {
  const kept = keptBy([exposed]);
  const dissolved = dissolveClasses(await dropUnused(linked, exposed), kept);
  const direct = await fold(dropHollow(dropAliases(await fold(inlineFields(dissolved)))));
  const shelved = board === "espruino" ? shelveMethods([direct], kept)[0] : direct;
  const code = pruneVariables(forwardArguments(nestFunctions(shelved)));
  return minify(nameProperties([code], [exposed])[0], board, { modern });
}

/** @param exposed what the program around it can see; false to leave the code as it is */
export async function optimise(
  linked: string,
  board: BoardName,
  exposed: Exposed | false,
  modern = board === "kaluma",
): Promise<string> {
  if (!exposed) return `(function(){${unqualify(linked)}})();`;
  return cached([linked, board, exposed, modern], async () => {
    const code = `(function(){${await runPasses(linked, board, exposed, modern)}})();`;
    assertRunnable(code, board, "the library");
    return code;
  });
}
