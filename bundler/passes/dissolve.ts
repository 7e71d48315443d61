// Most programs have one session, so one link, one ring and so on. This turns the members of each
// class that is constructed only once into plain variables and functions: `this.link.held` becomes
// `held`. Espruino parses as it runs, and so spends its time, like its flash, on tokens.

import { AnyNode, Property } from "acorn";
import MagicString from "magic-string";
import { isFunction, isLoop, isPlain, propertyOf } from "../syntax/ast";
import { ONCE } from "./marks";
import { Tree } from "../syntax/Tree";
import { type Class, classesIn, makerOf } from "./classes";

/** TypeScript's name for `this` inside nested functions. */
const ALIAS = "_this";

const nameOf = (method: Property): string => propertyOf(method)!.name;

/** Not the member's own name, which a constructor's parameter may have. */
const variableFor = (member: AnyNode): string => propertyOf(member)!.name + "$";

/** The one place that names a function, apart from its prototype and statics. */
function onlyUseOf(name: string, tree: Tree): AnyNode | undefined {
  const uses = tree.usesOf(tree.top.get(name)!).filter((use) => {
    const member = propertyOf(tree.parentOf(use))?.name;
    return tree.parentOf(use).type !== "MemberExpression" || !/^prototype$|\$/.test(member ?? "");
  });
  return uses.length === 1 ? uses[0] : undefined;
}

function runsOnce(name: string, tree: Tree): boolean {
  const use = onlyUseOf(name, tree);
  if (!use) return false;
  const parent = tree.parentOf(use);
  if (tree.text(parent) === `${ONCE}(${name})`) return true;
  if (!tree.callOf(propertyOf(parent)?.name === "call" ? parent : use)) return false;
  const outer = tree.ancestorsOf(use).find((node) => isFunction(node) || isLoop(node));
  if (!outer) return true;
  const topLevel = outer.type === "FunctionDeclaration" && tree.parentOf(outer) === tree.program;
  return topLevel && runsOnce(outer.id!.name, tree);
}

/** A class with one instance, and its base class if that has no other. */
function familiesOf(tree: Tree): Class[][] {
  const classes = classesIn(tree.program.body);
  return classes.flatMap((one) => {
    const use = onlyUseOf(one.name, tree);
    if (!use || tree.callOf(use)?.type !== "NewExpression" || !runsOnce(one.name, tree)) return [];
    const base = classes.find(({ name }) => name === one.base);
    if (!base) return [[one]];
    const heirs = classes.filter((other) => other.base === base.name);
    const names = [...base.methods, ...one.methods].map(nameOf);
    const overrides = new Set(names).size < names.length;
    const alone = heirs.length === 1 && !base.base && runsOnce(base.name, tree);
    return alone && !overrides ? [[one, base]] : [];
  });
}

/** @param kept properties that the program may reach */
export function dissolveClasses(code: string, kept: string[]): string {
  const tree = Tree.of(code);
  const families = familiesOf(tree);
  const instanceOf = (family: Class[]): string => `${family[0].name}$`;
  const selves = new Map<AnyNode, Class[]>();
  for (const family of families) {
    for (const one of family) {
      const parts = [makerOf(one, tree), ...one.methods.map(({ value }) => value)];
      parts.forEach((part) => selves.set(part, family));
    }
  }
  const owners = new Set(families.flat().map(({ name }) => name));
  const staying = new Set(kept);
  for (const node of tree.nodes) {
    const isStatic = node.type === "MemberExpression" && owners.has(tree.text(node.object));
    if (isStatic || (node.type === "MemberExpression" && !isPlain(node.object)))
      staying.add(propertyOf(node)?.name ?? "");
  }
  const isFreed = (name = ""): boolean => owners.has(name.split("$")[0]) && !staying.has(name);
  const freedAt = (node: AnyNode): string | undefined =>
    node.type === "MemberExpression" && isFreed(propertyOf(node)?.name)
      ? variableFor(node)
      : undefined;

  /** The family whose instance this node stands for. */
  function selfAt(node: AnyNode): Class[] | undefined {
    const isAlias = node.type === "Identifier" && node.name === ALIAS;
    if (!isAlias && node.type !== "ThisExpression") return undefined;
    const functions = tree.ancestorsOf(node).filter(isFunction);
    return selves.get(functions.at(isAlias ? -1 : 0)!);
  }

  const result = new MagicString(code);
  const variables = new Set<string>();
  const slice = ({ start, end }: AnyNode): string => result.slice(start, end);

  function rewrite(node: AnyNode): string | undefined {
    const family = selfAt(node);
    if (family) return instanceOf(family);
    if (freedAt(node)) return (variables.add(freedAt(node)!), freedAt(node));
    if (node.type === "VariableDeclaration" && selfAt(node.declarations[0].id)) {
      const { init } = node.declarations[0];
      return init?.type === "LogicalExpression" ? `${slice(init.left)};` : ";";
    }
    if (!("callee" in node)) return undefined;
    const callee = tree.text(node.callee);
    const values = node.arguments.map(slice);
    if (callee === ONCE) return values[0];
    if (owners.has(callee)) return `${callee}(${values})`;
    if (node.callee.type !== "MemberExpression") return undefined;
    const [target, method] = [node.callee.object, propertyOf(node.callee)?.name];
    if (method === "call" && owners.has(tree.text(target)))
      return `${slice(target)}(${values.slice(1)})`;
    // A plain function needs no object.
    const freed = method === "bind" && freedAt(target);
    if (!freed) return undefined;
    return values.length > 1 ? `${freed}.bind(0,${values.slice(1)})` : freed;
  }

  for (const node of tree.nodes) {
    const text = rewrite(node);
    if (text) result.overwrite(node.start, node.end, text);
  }
  for (const family of families) {
    const methods = family.flatMap((one) => one.methods);
    const functions = methods.filter((method) => isFreed(nameOf(method)));
    const others = methods.filter((method) => !functions.includes(method)).map(slice);
    const declarations = functions.map((method) => {
      variables.delete(variableFor(method));
      return slice(method.value).replace("function", () => `function ${variableFor(method)}`);
    });
    const [{ prototype }, base] = family;
    const instance = `var ${instanceOf(family)} = {${others}};`;
    result.overwrite(prototype.start, prototype.end, [...declarations, instance].join("\n"));
    result.appendLeft(makerOf(family[0], tree).end - 1, `return ${instanceOf(family)};`);
    if (base) result.remove(base.prototype.start, base.prototype.end);
  }
  return variables.size ? `var ${[...variables]};\n${result}` : result.toString();
}
