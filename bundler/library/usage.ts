// Finds where, and how, a maker's script uses the library.

import { AnyNode } from "acorn";
import { textOf } from "../syntax/requires";
import { BoardName } from "../boards";
import { compiled } from "./compiled";
import { isFunction, isLoop, propertyOf } from "../syntax/ast";
import { Tree } from "../syntax/Tree";

/** `library.name`, or with no name the library as a whole, where it goes out of sight. */
export interface Use {
  node: AnyNode;
  exports: Record<string, number>;
  name?: string;
}

export interface Usage {
  uses: Use[];
  /** `require`s whose variable serves only to spell those uses. */
  bindings: AnyNode[];
  /** Whether the program, or code that it may load, can use a member of this name. */
  mentions(name: string): boolean;
}

/** Native modules, which take no notice of what they are given. */
const NATIVE = /^(Storage|fs|Flash|heatshrink|neopixel|crypto|uart|gpio|rp2)$/;

/** The module under board/ from which a program for this board takes its exports. */
export const indexOf = (board: BoardName): string => `board/${board}/index.js`;

function exportsOf(name: unknown, board: BoardName): Record<string, number> | undefined {
  const { entries } = compiled();
  if (name === `tiny-obex/${board}`) return entries[indexOf(board)];
  return entries[`board/${board}/modules/${name}.js`];
}

/** What a call of the runtime's `require` asks for: null if only running it can tell. */
function requiredAt(node: AnyNode, tree: Tree): string | null | undefined {
  if (node.type !== "CallExpression" || tree.text(node.callee) !== "require") return undefined;
  if (tree.variableAt(node.callee)) return undefined;
  return textOf(node.arguments[0]) ?? null;
}

/** Whether the script can call a method whose name it does not spell. */
function isDynamic(tree: Tree, board: BoardName): boolean {
  return tree.nodes.some((node) => {
    if (node.type === "Identifier") return node.name === "eval" || node.name === "Function";
    if (node.type === "MemberExpression") {
      const indirect = /^(call|apply|bind)$/.test(propertyOf(tree.parentOf(node))?.name ?? "");
      return node.computed && (indirect || !!tree.callOf(node));
    }
    const name = requiredAt(node, tree);
    return name !== undefined && !exportsOf(name, board) && !NATIVE.test(String(name));
  });
}

function wordsIn(texts: unknown[]): Set<string> {
  return new Set(
    texts.flatMap((text) => (typeof text === "string" && text.match(/[\w$]+/g)) || []),
  );
}

/** Whether this node runs one time at most, as the program starts. */
export function runsAtStart(node: AnyNode, tree: Tree): boolean {
  return tree.ancestorsOf(node).every((outer) => {
    const calledAtOnce = outer.type === "FunctionExpression" && !outer.id && tree.callOf(outer);
    return !isLoop(outer) && outer.type !== "ClassBody" && (!isFunction(outer) || calledAtOnce);
  });
}

export function findUsage(tree: Tree, board: BoardName): Usage {
  const { nodes } = tree;
  const strings = nodes.map((node) =>
    node.type === "Literal" ? node.value : node.type === "TemplateElement" && node.value.raw,
  );
  const words = wordsIn([...strings, ...nodes.map((node) => propertyOf(node)?.name)]);
  const dynamic = isDynamic(tree, board);
  const usage: Usage = { uses: [], bindings: [], mentions: (name) => dynamic || words.has(name) };

  const useAt = (node: AnyNode, exports: Use["exports"]): Use => {
    const member = tree.parentOf(node);
    const name = member.type === "MemberExpression" && propertyOf(member)?.name;
    const known = name && Object.hasOwn(exports, name) && !tree.isChanged(member);
    return known ? { node: member, exports, name } : { node, exports: withinReach(exports) };
  };
  // The whole library would not fit a Pico's heap, and Kaluma has no other code that could use it.
  const named = wordsIn([tree.code]);
  const withinReach = (exports: Use["exports"]): Use["exports"] =>
    board === "kaluma"
      ? Object.fromEntries(Object.entries(exports).filter(([name]) => named.has(name)))
      : exports;

  for (const node of nodes) {
    const exports = exportsOf(requiredAt(node, tree), board);
    if (!exports) continue;
    const parent = tree.parentOf(node);
    const variable = parent.type === "VariableDeclarator" && tree.variableAt(parent.id);
    // Code in a string, as in setTimeout("obex.push(…)"), needs the variable itself.
    const inString = (text: unknown): boolean =>
      !!variable &&
      typeof text === "string" &&
      new RegExp(`\\b${variable.name}\\s*[.[]`).test(text);
    const spelled =
      variable && !strings.some(inString)
        ? tree.usesOf(variable).filter((use) => use !== parent.id)
        : undefined;
    const uses = spelled?.map((use) => useAt(use, exports));
    if (uses?.every(({ name }) => name)) {
      usage.uses.push(...uses);
      usage.bindings.push(node);
    } else usage.uses.push(useAt(node, exports));
  }
  return usage;
}
