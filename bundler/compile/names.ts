// Decides what each property of the library is called while it is optimised:
//
//   PacketLink$held   a member that only this class, or its subclasses, can have
//   $onPut            a member of an interface that any object may implement
//   length            the runtime's own, or one whose type is marked @visible
//
// A name with a $ can be neither the runtime's nor the maker's, so the passes may go by names.

import ts from "typescript";
import { Family } from "../passes/marks";

export function isMarked(node: ts.Node, mark: string): boolean {
  return ts.getJSDocTags(node).some(({ tagName }) => tagName.text === mark);
}

export function failAt(node: ts.Node, problem: string): never {
  const file = node.getSourceFile();
  const { line } = file.getLineAndCharacterOfPosition(node.getStart());
  throw new Error(`${file.fileName}:${line + 1}: ${problem}`);
}

export function eachDescendant(root: ts.Node, visit: (node: ts.Node) => void): void {
  visit(root);
  ts.forEachChild(root, (child) => eachDescendant(child, visit));
}

export function isMember(node: ts.Node): node is ts.NamedDeclaration {
  if (ts.isParameter(node)) return ts.isParameterPropertyDeclaration(node, node.parent);
  const kinds = [ts.isClassElement, ts.isTypeElement, ts.isObjectLiteralElement];
  return kinds.some((is) => is(node)) && !!textOf(node);
}

function textOf(member: ts.Node): string | undefined {
  const { name } = member as ts.NamedDeclaration;
  return name && ts.isIdentifier(name) ? name.text : undefined;
}

const ownerOf = (member: ts.Node): ts.Node =>
  ts.isParameter(member) ? member.parent.parent : member.parent;

/** Whether the member's name can be reached by no code but the library's. */
function isOwn(member: ts.Node): boolean {
  return !member.getSourceFile().isDeclarationFile && !isMarked(ownerOf(member), "visible");
}

export class Names {
  private readonly checker: ts.TypeChecker;
  /** Members that must have one name share one set. */
  private readonly groups = new Map<ts.Node, Set<ts.Node>>();
  private readonly foreign = new Set<string | undefined>();
  private readonly declared = new Set<string | undefined>();
  private readonly classes: ts.ClassDeclaration[] = [];
  /** The names that an interface or a literal has. */
  private readonly beyondClasses = new Set<string>();

  constructor(program: ts.Program) {
    this.checker = program.getTypeChecker();
    for (const file of program.getSourceFiles()) {
      eachDescendant(file, (node) => {
        if (ts.isTypeElement(node)) (isOwn(node) ? this.declared : this.foreign).add(textOf(node));
        if (file.isDeclarationFile) return;
        if (ts.isClassDeclaration(node)) this.addClass(node);
        if (ts.isClassDeclaration(node) || ts.isInterfaceDeclaration(node)) this.joinHeirs(node);
        // A member of a union stands for that of each of its types.
        if (ts.isPropertyAccessExpression(node)) this.join(this.checker.getSymbolAtLocation(node));
      });
    }
  }

  /** Undefined for what is no property, such as a member of an enum or of a module. */
  ofSymbol(symbol: ts.Symbol | undefined): string | undefined {
    const member = symbol?.declarations?.[0];
    return member && isMember(member) ? this.ofMember(member) : undefined;
  }

  ofMember(member: ts.Node): string {
    const { parent } = member;
    const isKey = ts.isObjectLiteralExpression(parent);
    const name = isKey ? this.ofKey(member, parent) : this.ofDeclared(member);
    if (!ts.isClassDeclaration(ownerOf(member))) this.beyondClasses.add(name);
    return name;
  }

  /** Each class with all its heirs. Every member must have been asked for before. */
  families(): Family[] {
    return this.classes.flatMap((first) => {
      if (this.typeOf(first).getBaseTypes()?.length) return [];
      const types = this.classes
        .filter((one) => this.descends(one, first))
        .map((one) => this.typeOf(one));
      const symbols = types.flatMap((type) => type.getProperties());
      const members = [...new Set(symbols.flatMap((one) => this.ofSymbol(one) ?? []))];
      const own = members.filter((name) => /.\$/.test(name) && !this.beyondClasses.has(name));
      return { members, own };
    });
  }

  private ofDeclared(member: ts.Node): string {
    const name = textOf(member)!;
    const group = [...(this.groups.get(member) ?? [member])];
    if (!group.every(isOwn)) return name;
    const owners = group.map(ownerOf);
    const classes = owners.filter(ts.isClassDeclaration);
    const interfaces = owners.filter((owner) => !ts.isClassDeclaration(owner));
    if (!interfaces.every((owner) => isMarked(owner, "closed"))) return "$" + name;
    const base = classes.find((one) => classes.every((other) => this.descends(other, one)));
    const title = base?.name ?? (interfaces[0] as ts.InterfaceDeclaration | undefined)?.name;
    return `${title?.text ?? ""}$${name}`;
  }

  /** A literal's key is named after the member that it provides. */
  private ofKey(key: ts.Node, literal: ts.ObjectLiteralExpression): string {
    const name = textOf(key)!;
    for (const type of this.typesFor(literal)) {
      const member = type
        .getProperty(name)
        ?.declarations?.find((one) => !ts.isObjectLiteralElement(one));
      if (member) return this.ofMember(member);
      if (type.getStringIndexType()) return name;
    }
    if (!this.foreign.has(name)) return "$" + name;
    if (!this.declared.has(name)) return name;
    return failAt(key, `"${name}" may be the runtime's or the library's: give this object a type`);
  }

  /** What a literal is taken for. In `Object.assign`, that shows in the result or the other object. */
  private typesFor(literal: ts.Expression): ts.Type[] {
    const { checker } = this;
    const { parent } = literal;
    const types = [checker.getContextualType(literal)];
    if (ts.isCallExpression(parent) && parent.expression.getText() === "Object.assign") {
      const others = parent.arguments.filter((other) => other !== literal);
      types.push(...others.map(checker.getTypeAtLocation), checker.getContextualType(parent));
    }
    return types.flatMap((type) => (type?.isUnion() ? type.types : (type ?? [])));
  }

  private addClass(node: ts.ClassDeclaration): void {
    if (this.classes.some(({ name }) => name!.text === node.name!.text))
      failAt(node, "another class has this name");
    this.classes.push(node);
  }

  private typeOf(node: ts.ClassDeclaration | ts.InterfaceDeclaration): ts.Type {
    return this.checker.getDeclaredTypeOfSymbol(this.checker.getSymbolAtLocation(node.name!)!);
  }

  private descends(heir: ts.ClassDeclaration, base: ts.ClassDeclaration): boolean {
    const parent = this.typeOf(heir).getBaseTypes()?.[0]?.symbol.valueDeclaration;
    return heir === base || (!!parent && this.descends(parent as ts.ClassDeclaration, base));
  }

  private joinHeirs(heir: ts.ClassDeclaration | ts.InterfaceDeclaration): void {
    for (const clause of heir.heritageClauses?.flatMap(({ types }) => types) ?? []) {
      for (const inherited of this.checker.getTypeAtLocation(clause).getProperties())
        this.join(inherited, this.typeOf(heir).getProperty(inherited.name));
    }
  }

  private join(...symbols: (ts.Symbol | undefined)[]): void {
    const members = symbols.flatMap((symbol) => symbol?.declarations ?? []);
    const group = new Set(members.flatMap((one) => [...(this.groups.get(one) ?? [one])]));
    for (const member of group) this.groups.set(member, group);
  }
}
