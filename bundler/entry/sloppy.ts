// Rollup reads every file as a strict module, and so stops at much that a board runs: "\033", a
// variable named `package`, a function declared twice. Such a file goes past it, as it is written.

import { createHash } from "node:crypto";
import { parse } from "acorn";
import { requestsOf } from "../syntax/requires";
import { freshName, overwrite, Traced } from "../syntax/Traced";
import { Tree } from "../syntax/Tree";
import { Origins } from "./origins";
import { Source } from "./Source";

export interface Sloppy {
  /** The file as a function, and the name that the bundle must have for it. */
  text: Traced;
  name: string;
  /** What rollup reads in its place: a CommonJS file that calls that function. */
  standIn: string;
}

function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** Undefined for a file that rollup can read, or that the board cannot. */
export function sloppyOf({ code, text, path }: Source, origins: Origins): Sloppy | undefined {
  const strictly = { sourceType: "module", allowReturnOutsideFunction: true } as const;
  if (attempt(() => parse(code, { ecmaVersion: "latest", ...strictly }))) return undefined;
  const tree = attempt(() => new Tree(code, origins.board));
  if (tree?.program.sourceType !== "script") return undefined;

  const name = "$file" + createHash("sha256").update(path).digest("hex").slice(0, 6);
  const loader = freshName("$files", code);
  const requests = requestsOf(tree).filter(({ name }) => origins.of(name, path) === "bundle");
  const edits = requests.map(({ node }, at) => overwrite(code, node, `${loader}[${at}]()`));
  const loads = requests.map(({ node }) => `function(){return ${tree.text(node)}}`);
  return {
    text: Traced.join([`function(exports,module,${loader}){\n`, text.edit(edits), "\n}"]),
    name,
    standIn: `${name}.call(exports,exports,module,[${loads}]);`,
  };
}
