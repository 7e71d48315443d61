// Takes the imports and exports out of an entry, and leaves all else where it stands.

import { AnyNode, Identifier, ImportDeclaration, Literal } from "acorn";
import MagicString from "magic-string";
import { breaksOf } from "../syntax/oneLine";
import { requestsOf } from "../syntax/requires";
import { Tree } from "../syntax/Tree";

/** What an entry wants of its local files and packages. */
export interface Wanted {
  /** Its import statements for them, as it wrote them. */
  imports: { text: string; at: number }[];
  /** The names that those bind. */
  names: string[];
  /** What it requires. Item `n` is loaded by `loader[n]()`. */
  requires: { name: string; at: number }[];
  loader: string;
}

export interface Rewritten {
  /** Declares what is imported from the library and the board. */
  prelude: string;
  body: string;
  wanted: Wanted;
}

const nameIn = (node: Identifier | Literal): string =>
  node.type === "Identifier" ? node.name : String(node.value);

const access = (name: string): string =>
  /^[a-z_$][\w$]*$/i.test(name) ? `.${name}` : `[${JSON.stringify(name)}]`;

class Rewriter {
  readonly text: MagicString;
  readonly wanted: Wanted;
  prelude = "";
  private readonly given = new Set<string>();

  constructor(private readonly tree: Tree) {
    this.text = new MagicString(tree.code);
    this.wanted = { imports: [], names: [], requires: [], loader: this.newName("files") };
  }

  require(call: AnyNode, name: string): void {
    const index = this.wanted.requires.push({ name, at: call.start }) - 1;
    this.replace(call.start, call.end, `${this.wanted.loader}[${index}]()`);
  }

  importFromBundle(node: AnyNode, name: string): void {
    const isImport = node.type === "ImportDeclaration";
    const text = isImport
      ? this.text.original.slice(node.start, node.end)
      : `import ${JSON.stringify(name)}`;
    this.wanted.imports.push({ text, at: node.start });
    if (isImport) this.wanted.names.push(...node.specifiers.map(({ local }) => local.name));
  }

  /** Each use of a named import becomes `module.name`, which shows the optimiser what is used. */
  importFromBoard({ specifiers }: ImportDeclaration, name: string): void {
    const call = `require(${JSON.stringify(name)})`;
    let holder: string | undefined;
    for (const specifier of specifiers) {
      const imported =
        specifier.type === "ImportSpecifier" ? nameIn(specifier.imported) : "default";
      if (imported === "default") this.prelude += `var ${specifier.local.name}=${call};`;
      else this.redirect(specifier.local.name, (holder ??= this.newName(name)) + access(imported));
    }
    if (holder) this.prelude += `var ${holder}=${call};`;
    if (!specifiers.length) this.prelude += `${call};`;
  }

  /** Nothing imports an entry, so of an export only its declaration stays. */
  strip(node: AnyNode, previous?: AnyNode): void {
    const { code } = this.tree;
    const stop = previous && code[previous.end - 1] !== ";" ? ";" : "";
    const kept = "declaration" in node && node.declaration;
    if (!kept) return this.replace(node.start, node.end, stop);
    const [keywords] = /^export(\s*default)?\s*/.exec(code.slice(node.start, kept.start))!;
    const named =
      kept.type === "VariableDeclaration" ||
      (/Declaration$/.test(kept.type) && (kept as { id?: unknown }).id);
    this.replace(
      node.start,
      node.start + keywords.length,
      named ? "" : `var ${this.newName("default")}=`,
    );
    if (!named && code[node.end - 1] !== ";") this.text.appendLeft(node.end, ";");
  }

  private redirect(local: string, to: string): void {
    for (const { identifier } of this.tree.top.get(local)!.references) {
      const node = identifier as AnyNode;
      const parent = this.tree.parentOf(node);
      // A name in `export { … }` goes with its statement.
      if (parent.type === "ExportSpecifier") continue;
      const shorthand = parent.type === "Property" && parent.shorthand;
      this.replace(node.start, node.end, shorthand ? `${local}:${to}` : to);
    }
  }

  private replace(start: number, end: number, text: string): void {
    this.text.update(start, end, text + breaksOf(this.tree.code.slice(start, end)));
  }

  private newName(hint: string): string {
    let name = "$" + hint.replace(/^tiny-obex.*/, "obex").replace(/\W/g, "");
    while (this.given.has(name) || this.tree.code.includes(name)) name += "_";
    this.given.add(name);
    return name;
  }
}

export function rewriteEntry(tree: Tree, isBundled: (name: string) => boolean): Rewritten {
  const rewriter = new Rewriter(tree);
  for (const { node, name } of requestsOf(tree)) {
    if (node.type === "CallExpression") {
      if (isBundled(name)) rewriter.require(node, name);
    } else if (isBundled(name)) rewriter.importFromBundle(node, name);
    else if (node.type === "ImportDeclaration") rewriter.importFromBoard(node, name);
  }
  const { body } = tree.program;
  body.forEach((node, index) => {
    if (/^(Import|Export)/.test(node.type)) rewriter.strip(node, body[index - 1]);
  });
  return { prelude: rewriter.prelude, body: rewriter.text.toString(), wanted: rewriter.wanted };
}
