// What a maker can reach from each export, so that bundling for a board needs no compiler.

import ts from "typescript";
import { Shape } from "../library/compiled";
import { Names } from "./names";

function isHidden(symbol: ts.Symbol): boolean {
  return (symbol.declarations ?? []).some(
    (node) =>
      ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private ||
      ts.isInternalDeclaration(node, node.getSourceFile()),
  );
}

export class Shapes {
  /** The first stands for every type that has nothing of the library's. */
  readonly all: Shape[] = [{}];
  private readonly numbers = new Map<ts.Type, number>();

  constructor(
    private readonly checker: ts.TypeChecker,
    private readonly names: Names,
  ) {}

  ofExports(file: ts.SourceFile): Record<string, number> {
    const { checker } = this;
    const values = checker.getExportsOfModule(checker.getSymbolAtLocation(file)!).filter((one) => {
      const target = one.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(one) : one;
      const typeOnly = one.declarations?.some(ts.isTypeOnlyImportOrExportDeclaration);
      return target.flags & ts.SymbolFlags.Value && !typeOnly;
    });
    return Object.fromEntries(values.map((one) => [one.name, this.ofSymbol(one)]));
  }

  private ofSymbol(symbol: ts.Symbol): number {
    return this.of(this.checker.getTypeOfSymbol(symbol));
  }

  private of(given: ts.Type): number {
    const { checker } = this;
    const type = given.getNonNullableType();
    if (checker.isArrayType(type)) return this.of(checker.getTypeArguments(type as never)[0]);
    if (!(type.flags & ts.TypeFlags.StructuredType)) return 0;
    if (type.symbol?.declarations?.some((node) => node.getSourceFile().isDeclarationFile)) return 0;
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
      const own = this.checker.getTypeOfSymbol(symbol).getNonNullableType();
      const data = !own.getCallSignatures().length && !constructors.length;
      return name && name.includes("$") ? [{ name, data, shape: this.ofSymbol(symbol) }] : [];
    });
    const calls = [...type.getCallSignatures(), ...constructors].map((signature) => ({
      parameters: signature.parameters.map((parameter) => this.ofSymbol(parameter)),
      result: this.of(signature.getReturnType()),
    }));
    return { members, calls, isError: !!type.getProperty("stack") };
  }
}
