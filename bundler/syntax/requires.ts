import { AnyNode, tokenizer, tokTypes } from "acorn";
import { Tree } from "./Tree";

/** A call of `require`, an import or a re-export. */
export interface Request {
  node: AnyNode;
  name: string;
}

/** The text of a string that is written out in full. */
export function textOf(node: AnyNode | null | undefined): string | undefined {
  if (node?.type === "TemplateLiteral" && !node.expressions.length)
    return node.quasis[0].value.cooked ?? undefined;
  return node?.type === "Literal" && typeof node.value === "string" ? node.value : undefined;
}

/** What `node` asks for, if it calls the runtime's own `require`. */
export function requiredBy(node: AnyNode, tree: Tree): AnyNode | undefined {
  if (node.type !== "CallExpression" || node.callee.type !== "Identifier") return undefined;
  return node.callee.name === "require" && !tree.variableAt(node.callee)
    ? node.arguments[0]
    : undefined;
}

/** The modules that the code asks for by name. */
export function requestsOf(tree: Tree): Request[] {
  return tree.nodes.flatMap((node) => {
    const imports = "source" in node && node.type !== "ImportExpression";
    const name = textOf(imports ? node.source : requiredBy(node, tree));
    return name === undefined ? [] : [{ node, name }];
  });
}

/** The names in `require("…")`, by tokens alone, so also in code that does not parse. */
export function requiredNames(code: string): string[] {
  const names: string[] = [];
  let last = "";
  try {
    for (const token of tokenizer(code, { ecmaVersion: "latest" })) {
      const { value } = token as { value?: unknown };
      const isText = token.type === tokTypes.string || token.type === tokTypes.template;
      if (isText && /(^|[^.] )require \( (` )?$/.test(last)) names.push(String(value));
      last = `${last.slice(-20)}${isText ? '"' : code.slice(token.start, token.end)} `;
    }
  } catch {
    // What follows a sign that JavaScript does not have is left unread.
  }
  return names;
}
