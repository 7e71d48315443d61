// A firmware file has one session, so one ring, one reader and so on. This turns the members of
// such classes into plain variables and functions: `this.link.held` becomes `held`. Espruino
// parses as it runs, and so spends its time on tokens.

import { AnyNode, FunctionDeclaration, Program, Property } from "acorn";
import { ancestor } from "acorn-walk";
import MagicString from "magic-string";
import { classMember, eachNode, isPlain, parseProgram, propertyOf } from "./ast";

/** No firmware uses two of these at a time. Each constructor must set every field that it needs. */
const SINGLE = [
  "InputStreamBuffer",
  "PacketReader",
  "PacketWriter",
  "PacketLink",
  "IncomingBody",
  "PrivateInputStream",
  "ServerSession",
  "ServerMachine",
  "StorageStore",
  "FsStore",
  "H4Reader",
  "Controller",
  "AclStream",
  "Pairing",
  "Baseband",
  "L2cap",
  "Rfcomm",
  "BluetoothHost",
];
/** TypeScript's name for `this` inside nested functions. */
const ALIAS = "_this";

/** A base class that is dissolved with its subclass, as one. */
const BASES: Record<string, string> = { ServerMachine: "Machine" };

interface Class {
  /** The class that is instantiated. */
  name: string;
  constructor: FunctionDeclaration;
  prototype: AnyNode;
  methods: Property[];
}

function singleClasses({ body }: Program, code: string): Class[] {
  const single = SINGLE.filter((name) => code.split(`new ${name}(`).length === 2);
  return body.flatMap((prototype) => {
    const { owner = "", member, methods = [] } = classMember(prototype, code) ?? {};
    const name = single.find((one) => one === owner || BASES[one] === owner);
    if (member !== "prototype" || !name) return [];
    const constructor = body.find(
      (node) => node.type === "FunctionDeclaration" && node.id.name === owner,
    ) as FunctionDeclaration;
    return [{ name, constructor, prototype, methods }];
  });
}

/** Each node that stands for an instance, with its class. */
function findSelves(classes: Class[]): Map<AnyNode, Class> {
  const selves = new Map<AnyNode, Class>();
  for (const target of classes) {
    for (const part of [target.constructor, ...target.methods.map(({ value }) => value)]) {
      ancestor(part, {
        Identifier: (node) => void (node.name === ALIAS && selves.set(node, target)),
        ThisExpression(node, _state, path) {
          const depth = path.filter(({ type }) => type.startsWith("Function")).length;
          if (depth === 1) selves.set(node, target);
        },
      });
    }
  }
  return selves;
}

/** Returns a function that gives the variable for a member, if it can be one. */
function chooseVariables(
  program: Program,
  classes: Class[],
  selves: Map<AnyNode, Class>,
  open: string[],
): (name: string, owner?: Class) => string | undefined {
  const owners = new Map<string, Set<string | undefined>>();
  const own = (name: string, owner?: Class): unknown =>
    owners.set(name, (owners.get(name) ?? new Set()).add(owner?.name));
  const reachedFromOutside = new Set<string>();
  open.forEach((name) => own(name));
  eachNode(program, (node) => {
    const name = propertyOf(node)?.name;
    if (!name) return;
    if (node.type !== "MemberExpression") {
      own(
        name,
        classes.find(({ methods }) => methods.includes(node as Property)),
      );
    } else if (selves.has(node.object)) own(name, selves.get(node.object));
    else {
      reachedFromOutside.add(name);
      const otherSelf =
        node.object.type === "ThisExpression" || (node.object as { name?: string }).name === ALIAS;
      if (otherSelf || !isPlain(node.object)) own(name);
    }
  });
  return (name, owner) => {
    const all = [...(owners.get(name) ?? [])];
    // From outside, only the name tells whose member is meant.
    const only = all.length === 1 ? all[0] : undefined;
    const prefix = reachedFromOutside.has(name) ? only : owner?.name;
    return prefix && `${prefix}_${name}`;
  };
}

/** @param open property names that something other than a class may have */
export function dissolveClasses(code: string, open: string[]): string {
  const program = parseProgram(code);
  const classes = singleClasses(program, code);
  const selves = findSelves(classes);
  const variableFor = chooseVariables(program, classes, selves, open);
  const variableAt = (node: AnyNode): string | undefined =>
    node.type === "MemberExpression" && !node.computed
      ? variableFor(propertyOf(node)!.name, selves.get(node.object))
      : undefined;
  const result = new MagicString(code);
  const variables = new Set(classes.map(({ name }) => `${name}_`));

  // Inner nodes come first, so an outer edit replaces theirs.
  eachNode(program, (node) => {
    let text = variableAt(node);
    if (text) variables.add(text);
    if (selves.has(node)) text = `${selves.get(node)!.name}_`;
    if (node.type === "CallExpression" && node.callee.type === "MemberExpression") {
      // A plain function needs no binding.
      const binds = propertyOf(node.callee)?.name === "bind" && node.arguments.length === 1;
      if (binds) text = variableAt(node.callee.object);
    }
    if (node.type === "VariableDeclaration") {
      // The other base class, InputStream, has an empty constructor.
      const [{ id, init }] = node.declarations;
      const self = init?.type === "LogicalExpression" ? init.right : init;
      if (id.type === "Identifier" && id.name === ALIAS && selves.has(self!)) {
        const calls = init?.type === "LogicalExpression" && selves.get(self!)!.name in BASES;
        text = calls ? `${result.slice(init.left.start, init.left.end)};` : ";";
      }
    }
    if (text) result.overwrite(node.start, node.end, text);
  });

  for (const target of classes) {
    const functions: string[] = [];
    const kept: string[] = [];
    for (const method of target.methods) {
      const { name } = propertyOf(method)!;
      const variable = name === "__proto__" ? undefined : variableFor(name, target);
      const source = result.slice(method.value.start, method.value.end);
      variables.delete(variable ?? "");
      if (variable) functions.push(source.replace("function", `function ${variable}`));
      else kept.push(`${name}: ${source}`);
    }
    if (kept.length)
      functions.push(`${target.constructor.id.name}.prototype = {${kept.join(",\n")}}`);
    result.appendLeft(target.constructor.body.start + 1, `${target.name}_ = this;`);
    result.overwrite(target.prototype.start, target.prototype.end, functions.join("\n") + ";");
  }
  return result.prepend(`var ${[...variables].join(", ")};\n`).toString();
}
