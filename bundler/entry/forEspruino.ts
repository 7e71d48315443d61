// Mends what is written for standard engines, where Espruino would take it otherwise.

import { leadingSemicolon, skippedClass } from "../check/rules";
import { hoistAll } from "../syntax/hoisting";
import { Edit, freshName, overwrite, Traced } from "../syntax/Traced";
import { Tree } from "../syntax/Tree";
import { respell } from "./ownNames";

const EXTENDS = "extends";

/** For what rollup has written. */
export function mendBundle(bundle: Traced): Traced {
  const tree = new Tree(bundle.code);
  const edits = tree.nodes.flatMap((node): Edit | [] => {
    // What is left of `var unused = sensor.value`. Espruino calls a getter only if its value is used.
    if (node.type === "ExpressionStatement" && node.expression.type === "MemberExpression")
      return { start: node.start, end: node.start, text: "!" };
    // Each key of a JSON file becomes a variable, and this one is a keyword there.
    if (node.type === "Identifier" && node.name === "of" && tree.variableAt(node))
      return respell(node, "of$", tree);
    // A namespace object begins so, and Espruino cannot look a name up in it.
    const [first, second] = node.type === "ObjectExpression" ? node.properties : [];
    if (!first || !/^__proto__:\s*null$/.test(tree.text(first))) return [];
    return { start: first.start, end: second?.start ?? node.end - 1, text: "" };
  });
  return hoistAll(bundle.edit(edits));
}

/**
 * Espruino reads one name after `extends`, looks that name up again for each instance, and inherits
 * from a plain function only once that has been constructed. It skips a class only inside braces.
 * So such a class is made in a function, whose parameter is its base.
 */
export function mendClasses(program: Traced): Traced {
  const { code } = program;
  if (!/\bclass\b/.test(code)) return program;
  const [tree, name] = [new Tree(code), freshName("$base", code)];
  const edits: Edit[] = [];
  const part = (from: number, to: number): Traced => program.edit(edits, from, to);
  for (const node of tree.nodes) {
    if (!("superClass" in node)) continue;
    const { start, end, id, superClass: base, body } = node;
    const lead = { start: body.start + 1, end: body.body[0]?.start ?? body.end - 1 };
    if (leadingSemicolon(body, tree)) edits.push(overwrite(code, lead, ""));
    const isBaseSafe = !base || tree.variableAt(base)?.defs[0]?.type === "ClassName";
    if (isBaseSafe && !skippedClass(node, tree)) continue;
    // The base may stand in brackets, which are no part of its node.
    const split = base ? code.lastIndexOf(EXTENDS, base.start - 1) + EXTENDS.length : body.start;
    const made = [part(start, split), base ? ` ${name}` : "", part(body.start, end)];
    const head = base ? `${name}){${name}.prototype.constructor=${name};` : "){";
    const call = [`(function(${head}return `, ...made, "})(", part(split, body.start), ")"];
    const [before, after] = node.type === "ClassDeclaration" ? [`var ${id!.name}=`, ";"] : "()";
    edits.push({ start, end, text: Traced.join([before, ...call, after]) });
  }
  return program.edit(edits);
}
