// `const { packet } = this.link` reads well, but once the class is dissolved it only copies one
// variable into another. Where the original never changes, this uses it directly.

import MagicString from "magic-string";
import { isFunction } from "../ast";
import { isQualified } from "../marks";
import { Script } from "../Script";

export function dropAliases(code: string): string {
  const script = new Script(code);
  const result = new MagicString(code);
  for (const node of script.nodes) {
    if (node.type !== "VariableDeclarator" || node.init?.type !== "Identifier") continue;
    const [alias, original] = [script.variableAt(node.id), script.variableAt(node.init)];
    if (!alias || !original || !isQualified(original.name) || !script.top.has(original.name))
      continue;
    const [write, ...more] = original.references.filter((one) => one.isWrite());
    // Only constructors have a capital and no $.
    const writer = write && script.ancestorsOf(write.identifier as never).find(isFunction);
    const fixed = writer?.type === "FunctionDeclaration" && /^[A-Z]\w+$/.test(writer.id!.name);
    const [, ...reads] = alias.references;
    if (!fixed || more.length || reads.some((one) => one.isWrite())) continue;
    for (const { identifier } of reads) result.overwrite(...identifier.range!, original.name);
  }
  return result.toString();
}
