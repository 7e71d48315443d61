// A stream's methods are called by name, and so cannot go onto a shelf. Instead its class is made
// anew with each object, and takes no JsVars without one. While it lives it takes more than before,
// so a class stays as it is if the constructor of another makes it.

import { AnyNode } from "acorn";
import MagicString from "magic-string";
import { isFunction, propertyOf } from "../ast";
import { Script } from "../Script";
import { type Class, classesIn, makerOf } from "./classes";

export function deferClasses(code: string): string {
  const script = new Script(code);
  const classes = classesIn(script.program.body);
  const usesOf = ({ name, prototype }: Class): AnyNode[] =>
    script.usesOf(script.top.get(name)!).filter(({ start }) => start !== prototype.start);
  const makers = classes.map((one) => makerOf(one, script));

  const isPassing = (use: AnyNode): boolean =>
    script.callOf(use)?.type === "NewExpression" &&
    !makers.includes(script.ancestorsOf(use).find(isFunction)!);
  const heirs = classes.filter((one) => one.base && usesOf(one).every(isPassing));
  const isByHeir = (use: AnyNode): boolean =>
    /^(call|prototype)$/.test(propertyOf(script.parentOf(use))?.name ?? "") &&
    heirs.some((heir) =>
      script
        .ancestorsOf(use)
        .some((outer) => outer === heir.prototype || outer === makerOf(heir, script)),
    );
  const bases = classes.filter((one) => !one.base && usesOf(one).every(isByHeir));

  const result = new MagicString(code);
  for (const one of [...heirs, ...bases]) {
    for (const { start, end } of usesOf(one)) result.update(start, end, `(${one.name}$class())`);
  }
  for (const one of [...heirs, ...bases]) {
    const [{ name, prototype }, maker] = [one, makerOf(one, script)];
    const text = [maker, prototype].map(({ start, end }) => result.slice(start, end)).join("");
    result.overwrite(maker.start, maker.end, `function ${name}$class(){${text}return ${name};}`);
    result.overwrite(prototype.start, prototype.end, "");
  }
  return result.toString();
}
