// A stream's methods are called by name, and so cannot go onto a shelf. Instead its class is made
// anew with each object, and takes no JsVars without one. While it lives it takes more than before,
// so a class stays as it is if the constructor of another makes it.

import { AnyNode } from "acorn";
import MagicString from "magic-string";
import { isFunction, propertyOf } from "../syntax/ast";
import { Tree } from "../syntax/Tree";
import { type Class, classesIn, makerOf } from "./classes";

export function deferClasses(code: string): string {
  const tree = Tree.of(code);
  const classes = classesIn(tree.program.body);
  const usesOf = ({ name, prototype }: Class): AnyNode[] =>
    tree.usesOf(tree.top.get(name)!).filter(({ start }) => start !== prototype.start);
  const makers = classes.map((one) => makerOf(one, tree));

  const isPassing = (use: AnyNode): boolean =>
    tree.callOf(use)?.type === "NewExpression" &&
    !makers.includes(tree.ancestorsOf(use).find(isFunction)!);
  const heirs = classes.filter((one) => one.base && usesOf(one).every(isPassing));
  const isByHeir = (use: AnyNode): boolean =>
    /^(call|prototype)$/.test(propertyOf(tree.parentOf(use))?.name ?? "") &&
    heirs.some((heir) =>
      tree
        .ancestorsOf(use)
        .some((outer) => outer === heir.prototype || outer === makerOf(heir, tree)),
    );
  const bases = classes.filter((one) => !one.base && usesOf(one).every(isByHeir));

  const result = new MagicString(code);
  for (const one of [...heirs, ...bases]) {
    for (const { start, end } of usesOf(one)) result.update(start, end, `(${one.name}$class())`);
  }
  for (const one of [...heirs, ...bases]) {
    const [{ name, prototype }, maker] = [one, makerOf(one, tree)];
    const text = [maker, prototype].map(({ start, end }) => result.slice(start, end)).join("");
    result.overwrite(maker.start, maker.end, `function ${name}$class(){${text}return ${name};}`);
    result.overwrite(prototype.start, prototype.end, "");
  }
  return result.toString();
}
