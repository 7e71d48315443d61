// Finds what a runtime cannot parse, or runs wrongly without a word.

import { AnyNode } from "acorn";
import { isFunction } from "../syntax/ast";
import { BoardName } from "../boards";
import { CheckOptions } from "./options";
import { isBuiltInModule } from "../syntax/builtIn";
import { earlyUses } from "../syntax/earlyUses";
import { ParseError, positionOf } from "../syntax/parse";
import { isSureToRun } from "../syntax/reach";
import { requestsOf } from "../syntax/requires";
import {
  computedBase,
  DOUBTFUL_ON_ESPRUINO,
  FAILS_ON_ESPRUINO,
  FAILS_ON_KALUMA,
  leadingSemicolon,
  redeclaredGlobal,
  Rule,
  skippedClass,
} from "./rules";
import { Tree } from "../syntax/Tree";

export interface Finding {
  /** An offset in the code. */
  at: number;
  message: string;
  /** Whether the program is certain to fail by it. */
  certain: boolean;
  /** Whether it may be no fault at all. */
  doubtful?: boolean;
}

export interface Inspection {
  /** Absent if the code does not parse. */
  tree?: Tree;
  findings: Finding[];
}

/** What the bundler will still do to the code, so that it is no fault. */
export interface Remedies {
  /** Its declarations will be hoisted. */
  hoisted?: boolean;
  /** The modules that it asks for will be looked for, and its classes mended. */
  linked?: boolean;
  /** Its top-level names will be kept apart from the runtime's. */
  scoped?: boolean;
  /** It will be the body of a function. */
  wrapped?: boolean;
}

/** A finding in words, with its file and line. */
export interface Problem {
  text: string;
  certain: boolean;
}

const MOST_SHOWN = 10;

const strayReturn: Rule = (node, tree) =>
  node.type === "ReturnStatement" &&
  !tree.ancestorsOf(node).some(isFunction) &&
  "return outside a function";

function examine(tree: Tree, board: BoardName, remedies: Remedies): Finding[] {
  const findings: Finding[] = [];
  const add = (node: AnyNode, message: string, certain: boolean): void =>
    void findings.push({ at: node.start, message, certain });
  const doubt = (node: AnyNode, message: string): void =>
    void findings.push({ at: node.start, message, certain: false, doubtful: true });
  const addIfRun = (node: AnyNode, message: string): void => {
    const sure = isSureToRun(tree, node);
    add(node, sure ? message : `${message}: it fails if it is reached`, sure);
  };
  const apply = (rules: Rule[], report: (node: AnyNode, message: string) => void): void => {
    for (const node of tree.nodes) {
      for (const rule of rules) {
        const message = rule(node, tree);
        if (message) report(node, message);
      }
    }
  };
  const outside = remedies.wrapped ? [] : [strayReturn];

  if (board === "kaluma") {
    const globals = remedies.scoped || remedies.wrapped ? [] : [redeclaredGlobal];
    apply([...FAILS_ON_KALUMA, ...outside, ...globals], (node, message) =>
      add(node, message, true),
    );
    for (const { node, name } of remedies.linked ? [] : requestsOf(tree))
      if (!isBuiltInModule(name, board)) addIfRun(node, `"${name}", which is not built in`);
    return findings;
  }
  apply([...FAILS_ON_ESPRUINO, ...outside], addIfRun);
  apply(DOUBTFUL_ON_ESPRUINO, doubt);
  if (!remedies.linked) apply([computedBase, leadingSemicolon], addIfRun);
  if (!remedies.linked) apply([skippedClass], doubt);
  for (const { place, variable, throws, harmless } of remedies.hoisted ? [] : earlyUses(tree)) {
    const message = `"${variable.name}" is used before its definition has run`;
    if (throws) addIfRun(place, message);
    else if (!harmless) doubt(place, `${message}, or may be`);
  }
  return findings;
}

export function inspect(code: string, board: BoardName, remedies: Remedies = {}): Inspection {
  let tree: Tree;
  try {
    tree = board === "espruino" ? Tree.of(code) : new Tree(code, board);
  } catch (error) {
    const { pos, message } = error as ParseError;
    if (pos === undefined) throw error;
    const finding = { at: pos, message: message.replace(/ \(\d+:\d+\)$/, ""), certain: true };
    return { findings: [finding] };
  }
  const findings = [
    ...tree.slips.map((slip) => ({ ...slip, certain: false, doubtful: true })),
    ...examine(tree, board, remedies),
  ];
  if (!remedies.linked && tree.program.sourceType === "module")
    findings.push({
      at: 0,
      message: "import or export, which only an entry may have",
      certain: true,
    });
  return { tree, findings: findings.sort((a, b) => a.at - b.at) };
}

function problemsOf(code: string, board: BoardName): Problem[] {
  return inspect(code, board).findings.map(({ at, message, certain }) => {
    const { line, column } = positionOf(code, at);
    return { text: `${line}:${column} ${message}`, certain };
  });
}

const textsOf = (problems: Problem[]): string[] => [...new Set(problems.map(({ text }) => text))];

function shortened(lines: string[]): string[] {
  const more = lines.length - MOST_SHOWN;
  return more > 0 ? [...lines.slice(0, MOST_SHOWN), `and ${more} more`] : lines;
}

function refuse(lines: string[], board: BoardName, name: string, advice = ""): void {
  if (lines.length)
    throw new Error(`${board} cannot run ${name}:\n  ${shortened(lines).join("\n  ")}${advice}`);
}

/** Throws for what is certain to fail, and warns of the rest. */
export function judge(
  problems: Problem[],
  board: BoardName,
  name: string,
  { force, onWarning }: CheckOptions,
): void {
  const certain = textsOf(problems.filter((problem) => problem.certain));
  const doubts = textsOf(problems.filter((problem) => !problem.certain));
  if (!force) refuse(certain, board, name, "\nTo try it all the same, use --force");
  for (const line of [...shortened(certain), ...shortened(doubts)]) onWarning?.(line);
}

/** Tests boot the same text many times. */
const known = new Map<string, Problem[]>();

/** The check for a maker's text that is run as it is. */
export function checkCode(code: string, board: BoardName, options: CheckOptions): void {
  if (!known.has(board + code)) known.set(board + code, problemsOf(code, board));
  judge(known.get(board + code)!, board, "the program", options);
}

/** The strict form, for the library's own code: every finding, doubts too, a line each. */
export function findProblems(code: string, board: BoardName): string[] {
  return textsOf(problemsOf(code, board));
}

export function assertRunnable(code: string, board: BoardName, name: string): void {
  refuse(findProblems(code, board), board, name);
}
