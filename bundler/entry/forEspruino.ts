// Mends what is written for standard engines, where Espruino would take it otherwise.

import { hasComputedBase } from "../check/rules";
import { hoistAll } from "../syntax/hoisting";
import { Edit, freshName, Traced } from "../syntax/Traced";
import { Tree } from "../syntax/Tree";

/** For what rollup has written. */
export function mendBundle(bundle: Traced): Traced {
  const tree = new Tree(bundle.code);
  const edits = tree.nodes.flatMap((node): Edit | [] => {
    // What is left of `var unused = sensor.value`. Espruino calls a getter only if its value is used.
    if (node.type === "ExpressionStatement" && node.expression.type === "MemberExpression")
      return { start: node.start, end: node.start, text: "!" };
    // A namespace object begins so, and Espruino cannot look a name up in it.
    const [first, second] = node.type === "ObjectExpression" ? node.properties : [];
    if (!first || !/^__proto__:\s*null$/.test(tree.text(first))) return [];
    return { start: first.start, end: second?.start ?? node.end - 1, text: "" };
  });
  return hoistAll(bundle.edit(edits));
}

/**
 * Espruino reads one name after `extends`, and looks that name up again for each instance. So such
 * a class is made in a function, whose parameter is its base.
 */
export function nameBases(program: Traced): Traced {
  if (!program.code.includes("extends")) return program;
  const base = freshName("$base", program.code);
  const edits: Edit[] = [];
  for (const node of new Tree(program.code).nodes) {
    if (!("superClass" in node) || !hasComputedBase(node)) continue;
    const { start, end, id, superClass, body } = node;
    const keyword = /\bextends\b(?![^]*\bextends\b)/.exec(
      program.code.slice(start, superClass!.start),
    )!;
    const split = start + keyword.index + keyword[0].length;
    const [head, given, rest] = [
      [start, split],
      [split, body.start],
      [body.start, end],
    ].map(([from, to]) => program.edit(edits, from, to));
    const [before, after] =
      node.type === "ClassDeclaration" ? [`var ${id!.name}=`, ";"] : ["(", ")"];
    const parts = [
      `${before}(function(${base}){return `,
      head,
      ` ${base}`,
      rest,
      "})(",
      given,
      `)${after}`,
    ];
    edits.push({ start, end, text: Traced.join(parts) });
  }
  return program.edit(edits);
}
