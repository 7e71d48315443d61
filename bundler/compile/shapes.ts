// What a maker can reach from each export, so that bundling for a board needs no compiler.

import ts from "typescript";
import { Exports, Shape } from "../library/compiled";
import { Names } from "./names";

const FOR_PHONES = /\/(src\/(bluetooth|phone)\/.*|classic|Mailbox|PhoneBook|messageEvents)\.ts$/;

function isHidden(symbol: ts.Symbol): boolean {
  return (symbol.declarations ?? []).some(
    (node) =>
      ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private ||
      ts.isInternalDeclaration(node, node.getSourceFile()),
  );
}

/** One of the runtime's. `Partial<T>` and its like are declared there too, but have T's members. */
const isForeign = (type: ts.Type): boolean =>
  !((type as ts.ObjectType).objectFlags & ts.ObjectFlags.Mapped) &&
  !!type.symbol?.declarations?.some((node) => node.getSourceFile().isDeclarationFile);

export class Shapes {
  /** The first stands for every type that has nothing of the library's. */
  readonly all: Shape[] = [{}];
  private readonly numbers = new Map<ts.Type, number>();

  constructor(
    private readonly checker: ts.TypeChecker,
    private readonly names: Names,
  ) {}

  ofExports(file: ts.SourceFile): Exports {
    const { checker } = this;
    const targetOf = (one: ts.Symbol): ts.Symbol =>
      one.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(one) : one;
    const values = checker.getExportsOfModule(checker.getSymbolAtLocation(file)!).filter((one) => {
      const typeOnly = one.declarations?.some(ts.isTypeOnlyImportOrExportDeclaration);
      return targetOf(one).flags & ts.SymbolFlags.Value && !typeOnly;
    });
    return Object.fromEntries(
      values.map((one) => {
        const { fileName } = targetOf(one).valueDeclaration!.getSourceFile();
        return [one.name, { shape: this.ofSymbol(one), forPhones: FOR_PHONES.test(fileName) }];
      }),
    );
  }

  private ofSymbol(symbol: ts.Symbol): number {
    return this.of(this.checker.getTypeOfSymbol(symbol));
  }

  private of(given: ts.Type): number {
    const { checker } = this;
    const type = (checker.getBaseConstraintOfType(given) ?? given).getNonNullableType();
    if (!(type.flags & ts.TypeFlags.StructuredType)) return 0;
    if (isForeign(type) || checker.isTupleType(type)) {
      const { typeArguments = [] } = type as ts.TypeReference;
      const anyOf = typeArguments.map((one) => this.of(one)).filter(Boolean);
      return anyOf.length > 1 ? this.all.push({ anyOf }) - 1 : (anyOf[0] ?? 0);
    }
    if (!this.numbers.has(type)) {
      const shape: Shape = {};
      this.numbers.set(type, this.all.push(shape) - 1);
      Object.assign(shape, this.describe(type));
    }
    return this.numbers.get(type)!;
  }

  private describe(type: ts.Type): Shape {
    if (type.isUnion()) return { anyOf: type.types.map((one) => this.of(one)) };
    const constructors = type.getConstructSignatures();
    const members = type.getProperties().flatMap((symbol): NonNullable<Shape["members"]> => {
      const name = !isHidden(symbol) && this.names.ofSymbol(symbol);
      return name ? [{ name, shape: this.ofSymbol(symbol) }] : [];
    });
    for (const { type: item } of this.checker.getIndexInfosOfType(type))
      members.push({ name: "[]", shape: this.of(item) });
    const calls = [...type.getCallSignatures(), ...constructors].map((signature) => ({
      parameters: signature.parameters.map((parameter) => this.ofSymbol(parameter)),
      result: this.of(signature.getReturnType()),
    }));
    return { members, calls, isError: !!type.getProperty("stack"), isClass: !!constructors.length };
  }
}
