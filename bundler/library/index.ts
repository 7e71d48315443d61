// Gives a maker's script just the library code that it uses.

import { AnyNode } from "acorn";
import MagicString from "magic-string";
import { propertyOf } from "../syntax/ast";
import { BoardName } from "../boards";
import { Exposure } from "./Exposure";
import { link } from "./link";
import { ONCE } from "../passes/marks";
import { optimise } from "../passes/index";
import { unqualify } from "../passes/rename";
import { Tree } from "../syntax/Tree";
import { findUsage, indexOf, runsAtStart, Usage, Use } from "./usage";

export interface Linked {
  /** One line, to go in front of the program. Empty if the program uses none of the library. */
  library: string;
  /** The script, with the same lines, and changed only where it names the library. */
  program: string;
}

const namesOf = ({ name, exports }: Use): string[] => (name ? [name] : Object.keys(exports));

function exposureOf(tree: Tree, { uses, mentions }: Usage): Exposure {
  const calls = new Set<AnyNode | undefined>(
    uses.map(({ name, node }) => (name ? tree.callOf(node) : undefined)),
  );
  /** Whether a value is thrown away, or written straight into another call of the library. */
  function isLetGo(node: AnyNode): boolean {
    let parent = tree.parentOf(node);
    if (parent.type === "ExpressionStatement") return true;
    while (/^(ArrayExpression|ObjectExpression|Property)$/.test(parent.type))
      parent = tree.parentOf(parent);
    return calls.has(parent);
  }

  const exposure = new Exposure(mentions, (node) => calls.has(node));
  for (const use of uses) {
    const call = use.name && tree.callOf(use.node);
    const spread = call && call.arguments.some(({ type }) => type === "SpreadElement");
    // As in HeaderSet.NAME, which is all that such a use can reach.
    const spelled = use.name && propertyOf(tree.parentOf(use.node));
    for (const shape of namesOf(use).map((name) => use.exports[name])) {
      if (call && !spread) exposure.call(shape, call.arguments, !isLetGo(call));
      else exposure.giveOut(shape, !spelled || /^(call|apply|bind|prototype)$/.test(spelled.name));
    }
  }
  return exposure;
}

/**
 * @param code reaches the library by `require("obex")` and its sisters, or `require("tiny-obex/BOARD")`
 * @param optimised false only to test the optimiser against
 */
export async function withLibrary(
  code: string,
  board: BoardName,
  optimised = true,
): Promise<Linked> {
  const tree = new Tree(code);
  const usage = findUsage(tree, board);
  const { uses } = usage;
  const names = [...new Set(uses.flatMap(namesOf))].sort();
  let holder = "$o";
  while (code.includes(holder)) holder += "o";

  const program = new MagicString(code);
  const replace = ({ start, end }: AnyNode, text: string): unknown =>
    program.overwrite(start, end, text + code.slice(start, end).replace(/[^\n]/g, ""));
  const place = (name: string): string => `${holder}[${names.indexOf(name)}]`;
  for (const binding of usage.bindings) replace(binding, "{}");
  for (const use of uses) {
    // Without a bracket in front, which could join it to the line before.
    const whole = `Object.assign({},{${namesOf(use).map((name) => `${name}:${place(name)}`)}})`;
    replace(use.node, use.name ? place(use.name) : whole);
  }
  if (!uses.length) return { library: "", program: program.toString() };
  // What only the start needed may then be collected.
  if (uses.every(({ node }) => runsAtStart(node, tree))) program.append(`\n${holder}=0`);

  const once = (name: string): boolean => {
    const [use, ...others] = uses.filter((one) => namesOf(one).includes(name));
    return !others.length && !!use.name && !!tree.callOf(use.node) && runsAtStart(use.node, tree);
  };
  const list = names.map((name) => (optimised && once(name) ? `${ONCE}(${name})` : name));
  const exposure = exposureOf(tree, usage);
  const entry = `import {${names}} from "/${indexOf(board)}"; ${holder} = [${list}];`;
  const linked = await link(entry, board, { unexplained: optimised && !exposure.seesErrors });
  const library = optimised
    ? await optimise(linked, board, exposure.result(), true)
    : unqualify(linked);
  return { library: `var ${holder};(function(){${library}})();`, program: program.toString() };
}
