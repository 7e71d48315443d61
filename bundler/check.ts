// Finds what a runtime cannot parse, or runs wrongly without a word.

import { AnyNode, Program } from "acorn";
import { BoardName } from "./boards";
import { eachNode, parseProgram } from "./ast";
import { checkHoisting } from "./hoisting";

type Rule = (node: AnyNode, code: string) => string | false | undefined;

const NOT_ON_ESPRUINO: Record<string, string> = {
  LabeledStatement: "a label",
  ObjectPattern: "destructuring",
  ArrayPattern: "destructuring",
  SpreadElement: "spread",
  RestElement: "a rest parameter",
  AssignmentPattern: "a default parameter",
  ChainExpression: "?.",
  PropertyDefinition: "a class field, whose value all instances would share",
};

const KALUMA_MODULES =
  /^(events|gpio|led|button|pwm|adc|i2c|spi|uart|graphics|at|storage|wifi|stream|net|http|url|rp2|rtc|path|flash|fs|vfs_lfs|vfs_fat|sdcard|wdt|pico_cyw43)$/;

function hasFunction(root: AnyNode): boolean {
  let found = false;
  eachNode(root, (node) => (found ||= node.type.includes("Function")));
  return found;
}

function regexProblem(pattern: string): string | undefined {
  if (/\[[^\]]*\//.test(pattern.replace(/\\./g, "x")))
    return "an unescaped / in a regular expression's [ ]";
  const bare = pattern.replace(/\\./g, "x").replace(/\[[^\]]*\]/g, "x");
  if (/\{\d|\?/.test(bare)) return "{n} or ? in a regular expression";
  if (/[$^]/.test(bare) && bare.includes("|")) return "^ or $ beside | in a regular expression";
  return undefined;
}

const logicalAssignment: Rule = (node) =>
  node.type === "AssignmentExpression" && /^(\|\||&&|\?\?)=/.test(node.operator) && node.operator;

const ESPRUINO_RULES: Rule[] = [
  (node) => NOT_ON_ESPRUINO[node.type],
  logicalAssignment,
  (node) => "operator" in node && node.operator.startsWith("**") && "**",
  (node) => node.type === "Property" && node.computed && "a computed key",
  (node) => "async" in node && (node.async || node.generator) && "an async function or a generator",
  (node) =>
    node.type === "SwitchStatement" &&
    node.cases.slice(0, -1).some((branch) => !branch.test) &&
    "a case after default",
  (node) =>
    node.type === "MemberExpression" &&
    node.property.type === "SequenceExpression" &&
    "a comma expression inside [ ]",
  (node) =>
    node.type === "MethodDefinition" &&
    node.key.type === "Identifier" &&
    node.key.name === "delete" &&
    'a class method named "delete"',
  (node) =>
    "superClass" in node &&
    node.superClass?.type === "Identifier" &&
    node.superClass.name === "Error" &&
    "a subclass of Error",
  (node) =>
    node.type === "ForStatement" &&
    node.init?.type === "VariableDeclaration" &&
    node.init.kind === "let" &&
    hasFunction(node.body) &&
    "a closure in for (let …), where all turns share one binding",
  // After a block that was skipped, Espruino takes such a string for an empty one.
  (node, code) =>
    node.type === "ExpressionStatement" &&
    !node.directive &&
    /["'`]/.test(code[node.start]) &&
    "a statement that begins with a string",
  (node) => node.type === "Literal" && node.regex && regexProblem(node.regex.pattern),
];

const KALUMA_RULES: Rule[] = [
  (node) => node.type === "ChainExpression" && "?.",
  logicalAssignment,
  (node) => "key" in node && node.key.type === "PrivateIdentifier" && "a #private member",
  (node) => node.type === "WithStatement" && "with, since a program is strict",
  (node) =>
    node.type === "CallExpression" &&
    node.callee.type === "Identifier" &&
    node.callee.name === "require" &&
    node.arguments[0]?.type === "Literal" &&
    !KALUMA_MODULES.test(String(node.arguments[0].value)) &&
    `require(${node.arguments[0].raw}), which is not built in: use import`,
];

/** What stands in the way of running `code` on a board, a line each. */
export function findProblems(code: string, board: BoardName): string[] {
  const problems = new Set<string>();
  const report = ({ loc }: AnyNode, problem: string): void => {
    problems.add(`${loc!.start.line}:${loc!.start.column + 1} ${problem}`);
  };
  let program: Program;
  try {
    program = parseProgram(code);
  } catch (error) {
    return [(error as Error).message];
  }
  eachNode(program, (node) => {
    for (const rule of board === "espruino" ? ESPRUINO_RULES : KALUMA_RULES) {
      const problem = rule(node, code);
      if (problem) report(node, problem);
    }
  });
  if (board === "espruino") checkHoisting(program, report);
  return [...problems];
}

export function assertRunnable(code: string, board: BoardName, name: string): void {
  const problems = findProblems(code, board);
  if (problems.length) {
    throw new Error(`${board} cannot run ${name}:\n  ${problems.slice(0, 10).join("\n  ")}`);
  }
}
