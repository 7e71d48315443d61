// Takes the imports and exports out of an entry, and leaves all else where it stands.

import { AnyNode, Identifier, ImportDeclaration, Literal } from "acorn";
import { mayReachByName } from "../syntax/byName";
import { requestsOf } from "../syntax/requires";
import { Edit, freshName, overwrite } from "../syntax/Traced";
import { Tree } from "../syntax/Tree";
import { respell } from "./ownNames";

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

interface Rules {
  isBundled(module: string): boolean;
  /** What a top-level name is called on the board. */
  globalOf(name: string): string;
  /** Makes a global of every imported name. */
  wholeLibrary?: boolean;
}

const nameIn = (node: Identifier | Literal): string =>
  node.type === "Identifier" ? node.name : String(node.value);

const access = (name: string): string =>
  /^[a-z_$][\w$]*$/i.test(name) ? `.${name}` : `[${JSON.stringify(name)}]`;

export class Rewriter {
  readonly edits: Edit[] = [];
  readonly wanted: Wanted;
  /** Declares what is imported from the library and the board. */
  prelude = "";
  private given = "";

  constructor(
    private readonly tree: Tree,
    private readonly rules: Rules,
  ) {
    this.wanted = { imports: [], names: [], requires: [], loader: this.newName("files") };
    for (const { node, name } of requestsOf(tree)) {
      if (node.type === "CallExpression") {
        if (rules.isBundled(name)) this.require(node, name);
      } else if (rules.isBundled(name)) this.importFromBundle(node, name);
      else if (node.type === "ImportDeclaration") this.importFromBoard(node, name);
    }
    const { body } = tree.program;
    body.forEach((node, index) => {
      if (/^(Import|Export)/.test(node.type)) this.strip(node, body[index - 1]);
    });
  }

  private require(call: AnyNode, name: string): void {
    const index = this.wanted.requires.push({ name, at: call.start }) - 1;
    this.replace(call, `${this.wanted.loader}[${index}]()`);
  }

  private importFromBundle(node: AnyNode, name: string): void {
    const isImport = node.type === "ImportDeclaration";
    const text = isImport ? this.tree.text(node) : `import ${JSON.stringify(name)}`;
    this.wanted.imports.push({ text, at: node.start });
    if (isImport) this.wanted.names.push(...node.specifiers.map(({ local }) => local.name));
  }

  /** Each use of a named import becomes `module.name`, which shows the optimiser what is used. */
  private importFromBoard({ specifiers }: ImportDeclaration, module: string): void {
    const { tree, rules } = this;
    const call = `require(${JSON.stringify(module)})`;
    let holder: string | undefined;
    for (const specifier of specifiers) {
      const { name } = specifier.local;
      const imported =
        specifier.type === "ImportSpecifier" ? nameIn(specifier.imported) : "default";
      if (imported === "default") {
        this.prelude += `var ${rules.globalOf(name)}=${call};`;
        continue;
      }
      if (!holder) this.prelude += `var ${(holder = this.newName(module))}=${call};`;
      const [value, variable] = [holder + access(imported), tree.top.get(name)!];
      if (rules.wholeLibrary || mayReachByName(tree, variable))
        this.prelude += `var ${rules.globalOf(name)}=${value};`;
      for (const use of tree.usesOf(variable)) this.edits.push(respell(use, value, tree));
    }
    if (!specifiers.length) this.prelude += `${call};`;
  }

  /** Nothing imports an entry, so of an export only its declaration stays. */
  private strip(node: AnyNode, previous?: AnyNode): void {
    const { code } = this.tree;
    const stop = previous && code[previous.end - 1] !== ";" ? ";" : "";
    const kept = "declaration" in node && node.declaration;
    if (!kept) return this.replace(node, stop);
    const [keywords] = /^export(\s*default)?\s*/.exec(code.slice(node.start, kept.start))!;
    const named =
      kept.type === "VariableDeclaration" ||
      (/Declaration$/.test(kept.type) && (kept as { id?: unknown }).id);
    this.replace(
      { start: node.start, end: node.start + keywords.length },
      named ? "" : `var ${this.newName("default")}=`,
    );
    if (!named && code[node.end - 1] !== ";") this.replace({ start: node.end, end: node.end }, ";");
  }

  private replace(range: Omit<Edit, "text">, text: string): void {
    this.edits.push(overwrite(this.tree.code, range, text));
  }

  private newName(hint: string): string {
    const wish = "$" + hint.replace(/^tiny-obex.*/, "obex").replace(/\W/g, "");
    const name = freshName(wish, this.tree.code + this.given);
    this.given += ` ${name}`;
    return name;
  }
}
