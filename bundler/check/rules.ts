// What each runtime cannot parse, or runs wrongly without a word.

import { AnyNode } from "acorn";
import { contains, isFunction, statementsOf } from "../syntax/ast";
import { isRuntimeGlobal } from "../syntax/builtIn";
import { Tree } from "../syntax/Tree";

export type Rule = (node: AnyNode, tree: Tree) => string | false | null | undefined;

const NOT_ON_ESPRUINO: Record<string, string> = {
  LabeledStatement: "a label",
  ObjectPattern: "destructuring",
  ArrayPattern: "destructuring",
  SpreadElement: "spread",
  RestElement: "a rest parameter",
  AssignmentPattern: "a default parameter",

  WithStatement: "with",
  StaticBlock: "a static block",
};

/** Names to JavaScript, and keywords to Espruino. */
const ALSO_RESERVED = /^(of|static|let|undefined)$/;
const KEYWORD =
  /^(if|else|do|while|for|break|continue|function|return|var|let|const|this|throw|try|catch|finally|true|false|null|undefined|new|in|instanceof|switch|case|default|delete|typeof|void|debugger|class|extends|super|static|of)$/;

const MAY_SKIP = /^(Arrow|Conditional|Logical|If|Switch|For|While)/;

const withoutComments = (code: string): string => code.replace(/\/\/.*|\/\*[^]*?\*\//g, "");
const withoutEscapes = (pattern: string): string => pattern.replace(/\\./g, "x");

/** Alone as a statement it throws nothing, and only the call is lost. */
const taggedTemplate =
  (alone: boolean): Rule =>
  (node, tree) =>
    node.type === "TaggedTemplateExpression" &&
    alone === (tree.parentOf(node).type === "ExpressionStatement") &&
    "a tagged template, whose tag is never called";

const ON_NEITHER: Rule[] = [
  (node) => node.type === "ChainExpression" && "?.",
  (node) =>
    node.type === "AssignmentExpression" && /^(\|\||&&|\?\?)=/.test(node.operator) && node.operator,
  (node) => "key" in node && node.key.type === "PrivateIdentifier" && "a #private member",
  (node) => node.type === "ImportExpression" && "import()",
  (node) => node.type === "MetaProperty" && node.meta.name === "import" && "import.meta",
];

const classMember: Rule = (node, { code }) => {
  if (node.type !== "MethodDefinition" && node.type !== "PropertyDefinition") return false;
  const { key } = node;
  if (key.type === "Literal" || (key.type === "Identifier" && KEYWORD.test(key.name)))
    return `a class member named ${code.slice(key.start, key.end)}`;
  return node.type === "PropertyDefinition" && !node.value && "a class field without a value";
};

// The build mends the next three in a program that it prepares.

export const computedBase: Rule = (node) =>
  "superClass" in node &&
  node.superClass &&
  node.superClass.type !== "Identifier" &&
  "extends with more than a name: put the base class in a variable";

/** Types leave one where they stood. */
export const leadingSemicolon: Rule = (node, { code }) =>
  node.type === "ClassBody" &&
  withoutComments(code.slice(node.start, node.body[0]?.start ?? node.end)).includes(";") &&
  "a semicolon before a class's first member";

/** Espruino passes over braces unread. All else it parses without running, and fails at a member. */
export const skippedClass: Rule = (node, tree) =>
  "superClass" in node &&
  node.body.body.length > 0 &&
  MAY_SKIP.test(
    tree.ancestorsOf(node).find(({ type }) => MAY_SKIP.test(type) || /^(Block|Program)/.test(type))!
      .type,
  ) &&
  "a class in an arrow or a branch without braces, which cannot be skipped";

/** Espruino throws when it comes to one of these. */
export const FAILS_ON_ESPRUINO: Rule[] = [
  ...ON_NEITHER,
  classMember,
  taggedTemplate(false),
  (node) => NOT_ON_ESPRUINO[node.type],
  (node) => "operator" in node && node.operator.startsWith("**") && "**",
  (node) => "key" in node && "computed" in node && node.computed && "a computed key",
  (node) => "async" in node && (node.async || node.generator) && "an async function or a generator",
  (node) => node.type === "AwaitExpression" && "await",
  (node) => node.type === "MetaProperty" && node.meta.name === "new" && "new.target",
  (node) =>
    node.type === "SwitchStatement" &&
    node.cases.slice(0, -1).some((branch) => !branch.test) &&
    "a case after default",
  (node, { code }) =>
    node.type === "MemberExpression" &&
    node.property.type === "SequenceExpression" &&
    !/\(\s*$/.test(code.slice(node.object.end, node.property.start)) &&
    "a comma expression inside [ ]",
  (node) =>
    node.type === "FunctionExpression" || node.type === "FunctionDeclaration"
      ? reservedAmong([node.id, ...node.params])
      : node.type === "VariableDeclarator" && reservedAmong([node.id]),
  (node) => node.type === "Literal" && node.bigint !== undefined && "a BigInt",
  (node) =>
    node.type === "Literal" &&
    /[^gimyu]/.test(node.regex?.flags ?? "") &&
    `a regular expression with the flags ${node.regex!.flags}`,
  (node) =>
    node.type === "Literal" &&
    /\[[^\]]*\//.test(withoutEscapes(node.regex?.pattern ?? "")) &&
    "an unescaped / in a regular expression's [ ]",
];

function reservedAmong(names: (AnyNode | null | undefined)[]): string | undefined {
  for (const node of names)
    if (node?.type === "Identifier" && ALSO_RESERVED.test(node.name))
      return `the name "${node.name}", which is a keyword there`;
  return undefined;
}

const regularExpression: Rule = (node) => {
  if (node.type !== "Literal" || !node.regex) return false;
  const { pattern } = node.regex;
  const escape = pattern.match(/\\./g)?.find((pair) => /[bBu1-9]/.test(pair[1]));
  if (escape) return `${escape} in a regular expression`;
  if (/\[[^\]]*\[/.test(withoutEscapes(pattern)))
    return "an unescaped [ in a regular expression's [ ]";
  const bare = withoutEscapes(pattern).replace(/\[[^\]]*\]/g, "x");
  if (/\)[*+]|\([^)]*\|/.test(bare))
    return "a group that repeats or holds |, in a regular expression";
  if (/\{\d|\?/.test(bare)) return "{n} or ? in a regular expression, which is taken literally";
  return /[$^]/.test(bare) && bare.includes("|") && "^ or $ beside | in a regular expression";
};

const sharedBinding: Rule = (node, tree) => {
  const declaration = node.type === "Identifier" && tree.variableAt(node)?.defs[0]?.parent;
  if (!declaration || (declaration as { kind?: string }).kind === "var") return false;
  const loop = tree.parentOf(declaration as AnyNode);
  return (
    !!loop?.type.startsWith("For") &&
    [...tree.climb(node)].some(
      ([, outer]) => isFunction(outer) && contains(loop, outer) && !tree.isCalled(outer),
    ) &&
    `a closure over "${node.name}" of for (let …), where all turns share one binding`
  );
};

const returnWithoutEnd: Rule = (node, tree) => {
  if (node.type !== "ReturnStatement" || tree.code.slice(node.start, node.end) !== "return")
    return false;
  const [[, block]] = [...tree.climb(node)].filter(([, outer]) => statementsOf(outer).length);
  return (
    statementsOf(block).at(-1)!.end > node.end &&
    "return without a semicolon, which takes the next line for its value"
  );
};

/** These may do something other than what JavaScript says. */
export const DOUBTFUL_ON_ESPRUINO: Rule[] = [
  regularExpression,
  sharedBinding,
  returnWithoutEnd,
  taggedTemplate(true),
  (node) =>
    node.type === "PropertyDefinition" &&
    !node.static &&
    node.value &&
    node.value.type !== "Literal" &&
    "a class field, whose value all instances share",
  (node) =>
    "superClass" in node &&
    node.superClass?.type === "Identifier" &&
    node.superClass.name === "Error" &&
    "a subclass of Error, whose super() sets no message",
  (node, tree) =>
    node.type === "ExpressionStatement" &&
    node.expression.type !== "Literal" &&
    /["'`]/.test(tree.code[node.start]) &&
    (tree.parentOf(node) as { body?: AnyNode[] }).body?.[0] !== node &&
    "a statement that begins with a string, which is read as empty after a skipped block",
];

const LITERAL = /^(Property|ObjectExpression|ArrayExpression)$/;

/** Kaluma takes a literal that follows a grouping bracket for the parameters of an arrow. */
const bareArrowInBrackets: Rule = (node, tree) => {
  if (node.type !== "ArrowFunctionExpression" || tree.code[node.start] === "(") return false;
  if (node.async) return false;
  const [literal] = [...tree.climb(node)].find(([, outer]) => !LITERAL.test(outer.type))!;
  if (literal === node) return false;
  // After a name or a closing bracket, it would be the bracket of a call or of a statement.
  const grouped = /(^|[^\w$)\]}"'`/\s]|\breturn)\s*\(\s*$/.test(tree.code.slice(0, literal.start));
  return grouped && "x => … inside ({ }) or ([ ]): write (x) => …";
};

/** The build gives such a name another in a module. */
export const redeclaredGlobal: Rule = (node, tree) => {
  const definition = node.type === "Identifier" && tree.top.get(node.name)?.defs[0];
  if (!definition || definition.name !== node || !isRuntimeGlobal(node.name, "kaluma"))
    return false;
  const { kind = "var" } = (definition.parent ?? {}) as { kind?: string };
  return (
    (definition.type === "ClassName" || kind !== "var") &&
    `"${node.name}" is a global, which let, const and class cannot declare again`
  );
};

/** Kaluma parses the whole program first, so these stop it wherever they stand. */
export const FAILS_ON_KALUMA: Rule[] = [...ON_NEITHER, bareArrowInBrackets];
