// Espruino hoists nothing: a function or a var exists only once its declaration has run.

import { AnyNode, Program } from "acorn";
import { ancestor } from "acorn-walk";
import { analyze, Scope, Variable } from "eslint-scope";
import MagicString from "magic-string";
import { parseProgram } from "./ast";

export type Report = (node: AnyNode, problem: string) => void;

const BRANCHES = /^(If|Switch|While|For|ForIn|ForOf|Try)Statement$|^SwitchCase$/;

function contains(outer: AnyNode, inner: AnyNode): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}

class Analysis {
  private readonly scopes: Scope[];
  private readonly parents = new Map<unknown, AnyNode[]>();
  private readonly variables = new Map<unknown, Variable>();

  constructor(program: Program) {
    const remember = (node: AnyNode, _state: unknown, path: AnyNode[]): void => {
      this.parents.set(node, path.slice(0, -1).reverse());
    };
    ancestor(program, {
      Identifier: remember,
      FunctionExpression: remember,
      ArrowFunctionExpression: remember,
      FunctionDeclaration: remember,
      VariableDeclarator: remember,
    });
    // Analysed as a module, so that references to top-level names are resolved too.
    this.scopes = analyze(program as never, { ecmaVersion: 2022, sourceType: "module" }).scopes;
    for (const variable of this.scopes.flatMap((scope) => scope.variables)) {
      for (const { identifier } of variable.references) this.variables.set(identifier, variable);
    }
  }

  check(report: (place: AnyNode, variable: Variable) => void): void {
    for (const scope of this.scopes) {
      for (const reference of scope.references) {
        const place = reference.identifier as unknown as AnyNode;
        for (const variable of this.neededAt(place, new Set())) {
          if (!this.runsWithin(scope, variable.scope) || this.isDefinedAt(variable, place))
            continue;
          report(place, variable);
        }
      }
    }
  }

  /** The variable at `place` and, if it is a function being called, all that the call needs. */
  private neededAt(place: AnyNode, found: Set<Variable>): Set<Variable> {
    const variable = this.variables.get(place);
    if (!variable || found.has(variable)) return found;
    found.add(variable);
    const declaration = variable.defs[0]?.node;
    const callee = this.isCalled(place) && (declaration?.init ?? declaration);
    const own =
      variable.defs[0]?.type !== "Parameter" &&
      this.scopes.find((scope) => scope.block === callee && scope.type === "function");
    for (const { identifier, from } of own ? own.through : []) {
      if (this.runsWithin(from as Scope, own as Scope)) this.neededAt(identifier as never, found);
    }
    return found;
  }

  private isCalled(node: unknown): boolean {
    const parent = this.parents.get(node)?.[0];
    return (
      (parent?.type === "CallExpression" || parent?.type === "NewExpression") &&
      parent.callee === node
    );
  }

  /** Whether code in `inner` runs in step with `outer`, and not at some later call. */
  private runsWithin(inner: Scope, outer: Scope): boolean {
    let scope = inner.variableScope;
    while (scope !== outer.variableScope && scope.upper && this.isCalled(scope.block)) {
      scope = scope.upper.variableScope;
      if (scope.type === "function-expression-name") scope = scope.upper!.variableScope;
    }
    return scope === outer.variableScope;
  }

  private isDefinedAt(variable: Variable, place: AnyNode): boolean {
    const hoisted = variable.defs.every(
      ({ node }) => node.type === "VariableDeclarator" || node.type === "FunctionDeclaration",
    );
    const parameter = variable.defs.some(({ type }) => type === "Parameter");
    if (!hoisted || parameter || !variable.defs.length) return true;
    return variable.defs.some(({ node }) => node.start <= place.start && this.hasRun(node, place));
  }

  /** Whether `place` can be reached only through `declaration`, which comes before it. */
  private hasRun(declaration: AnyNode, place: AnyNode): boolean {
    let child = declaration;
    for (const parent of this.parents.get(declaration) ?? []) {
      if (/Function/.test(parent.type)) break;
      const always =
        child === (parent as { init?: unknown }).init ||
        child === (parent as { left?: unknown }).left;
      if (BRANCHES.test(parent.type) && !always) {
        return contains(parent.type === "SwitchCase" ? parent : child, place);
      }
      child = parent;
    }
    return true;
  }
}

export function checkHoisting(program: Program, report: Report): void {
  new Analysis(program).check((place, { name }) => {
    report(place, `"${name}" is used before its definition has run`);
  });
}

/** Declares, at the top of its function, each var that minified code uses too early. */
export function hoistVars(code: string): string {
  const early = new Set<Variable>();
  new Analysis(parseProgram(code)).check((_place, variable) => early.add(variable));
  const result = new MagicString(code);
  const declared = new Set<unknown>();
  for (const { scope } of early) {
    if (declared.has(scope)) continue;
    declared.add(scope);
    const names = scope.variables.filter(
      (variable) => early.has(variable) && variable.defs[0].type === "Variable",
    );
    const block = scope.block as unknown as AnyNode;
    const top = block.type === "Program" ? 0 : (block as { body: AnyNode }).body.start + 1;
    if (names.length) result.appendLeft(top, `var ${names.map(({ name }) => name)};`);
  }
  return result.toString();
}
