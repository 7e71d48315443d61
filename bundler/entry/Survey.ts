import { inspect, Inspection, Problem, Remedies } from "../check/index";
import { isBuiltInModule } from "../syntax/builtIn";
import { isSureToRun } from "../syntax/reach";
import { Request, requestsOf, requiredBy, textOf } from "../syntax/requires";
import { memberName } from "../syntax/ast";
import { Tree } from "../syntax/Tree";
import { isLibraryModule, Origins } from "./origins";
import { Source } from "./Source";

/** A module that an Espruino board must have by itself. */
export interface Need {
  name: string;
  /** The file and line that ask for it. Absent if its name is only mentioned. */
  place?: string;
  /** Whether the program is certain to fail without it. */
  certain: boolean;
}

/** The first arguments of `Modules.addCached` and `Storage.write`: modules that the code makes. */
function namesMadeBy({ nodes }: Tree): (string | undefined)[] {
  return nodes.map((node) =>
    node.type === "CallExpression" && /^(addCached|write)$/.test(memberName(node.callee) ?? "")
      ? textOf(node.arguments[0])
      : undefined,
  );
}

/** The library's modules that a `require` with a computed name may mean. */
function namesMentionedBy(tree: Tree): string[] {
  const asked = tree.nodes.flatMap((node) => requiredBy(node, tree) ?? []);
  const uses = tree.globalUses.filter(({ identifier }) => identifier.name === "require");
  const isHandedOn = uses.some(
    ({ identifier }) =>
      /Declarator|Assign|Call/.test(tree.parentOf(identifier as never).type) &&
      !tree.callOf(identifier as never),
  );
  if (!isHandedOn && asked.every((node) => textOf(node) !== undefined)) return [];
  return tree.nodes
    .filter((node) => !asked.includes(node))
    .map((node) => textOf(node) ?? "")
    .filter(isLibraryModule);
}

/** Gathers, file by file, what is wrong with a program and which modules it asks for. */
export class Survey {
  readonly problems: Problem[] = [];
  /** The names of those in the modules/ folder. */
  readonly fromFolder = new Set<string>();
  /** Those that the files use without declaring them. */
  readonly globals = new Set<string>();
  /** Whether every file parses. */
  readable = true;
  private readonly asked: Need[] = [];
  private readonly made = new Set<string | undefined>();

  constructor(private readonly origins: Origins) {}

  get needs(): Need[] {
    return this.asked.filter(({ name }) => !this.made.has(name));
  }

  /** @param isKept tells whether a line ends up in the program */
  add(source: Source, remedies: Remedies, isKept = (_line: number) => true): Inspection {
    const inspection = inspect(source.code, this.origins.board, { ...remedies, linked: true });
    const { tree, findings } = inspection;
    this.readable &&= !!tree;
    for (const { at, message, certain } of findings) {
      if (!tree || isKept(source.lineOf(at)))
        this.problems.push({ text: `${source.placeOf(at)} ${message}`, certain });
    }
    if (!tree) return inspection;
    for (const { identifier } of tree.globalUses) this.globals.add(identifier.name);
    for (const name of namesMadeBy(tree)) this.made.add(name);
    for (const name of namesMentionedBy(tree)) this.asked.push({ name, certain: false });
    for (const request of requestsOf(tree)) {
      const { type, start } = request.node;
      if (type !== "CallExpression" || isKept(source.lineOf(start)))
        this.note(request, source, tree);
    }
    return inspection;
  }

  private note({ name, node }: Request, source: Source, tree: Tree): void {
    const { board } = this.origins;
    const origin = this.origins.of(name, source.path);
    const place = source.placeOf(node.start);
    if (origin === "folder") this.fromFolder.add(name);
    if (origin === "library" && name.startsWith("tiny-obex") && name !== `tiny-obex/${board}`)
      throw new Error(`${place} "${name}" is not for this board: use "tiny-obex/${board}"`);
    if (origin !== "board") return;
    const certain = isSureToRun(tree, node);
    if (board === "espruino") this.asked.push({ name, place, certain });
    else if (!isBuiltInModule(name, board))
      this.problems.push({ text: `${place} "${name}" is not built in, nor installed`, certain });
  }
}
