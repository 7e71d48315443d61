// Whole programs, and what the check must say of each. test/engines runs them on Espruino itself.

/** Refused, with these words. Each throws on Espruino. */
export const FAILING = {
  "f(); function f() {}": '"f" is used before',
  "print(x); var x = 1;": '"x" is used before',
  "function f() { return h(); } f(); function h() {}": '"h" is used before',
  "function F() { this.a = a; } new F(); var a = 1;": '"a" is used before',
  "(function () { return a; })(); var a;": '"a" is used before',
  "a: for (;;) break a;": "a label",
  "var { a } = { a: 1 };": "destructuring",
  "var a = 1, b = 2; [a, b] = [b, a];": "destructuring",
  "print(...[1])": "spread",
  "function f(a = 1) {}": "default parameter",
  "var f = (a = 1) => a;": "default parameter",
  "function f(...a) {}": "rest parameter",
  "var a = {}; a?.b": "?.",
  "var a; a ||= 1": "||=",
  "2 ** 2": "**",
  'var x = { ["a"]: 1 }': "computed key",
  "async function f() {}": "async",
  "function* f() {}": "generator",
  "switch (1) { default: case 1: }": "after default",
  "[1][0, 0]": "comma expression",
  "class A { delete() {} }": "named delete",
  'class A { "b c"() {} }': 'named "b c"',
  "class A { a; }": "field without a value",
  "class A { #a = 1; }": "#private",
  "class A { static {} }": "static block",
  "function t() {} print(t`a`)": "tagged template",
  "var h = { A: function () {} }; class M extends h.A {}": "extends with more than a name",
  "class A { /* a */ ; b() {} }": "semicolon before",
  "function F() { return new.target; } new F();": "new.target",
  "with ({}) {}": "with",
  "(function (undefined) {})()": '"undefined", which is a keyword',
  "var of = 1;": '"of", which is a keyword',
  "print(1n)": "BigInt",
  "print(/a/s)": "flags s",
  "print(/[/]/)": "unescaped /",
  "return;": "return outside",
  "var = 1": "Unexpected token",
  "function f() { var [a] = [1]; } f();": "destructuring",
  "setTimeout(function () { print(2 ** 2); }, 0);": "**",
};

/** Warned of, with these words. On Espruino each prints something other than in Node, or throws. */
export const WRONG = {
  "function f() { a = 2; var a; return a; } print(f());": '"a" is used before',
  "function f(c) { if (c) { var a = 1; } return a; } print(f(0));": '"a" is used before',
  "[1].forEach(function () { if (Date) f(); }); function f() {}": '"f" is used before',
  'class A extends Error { constructor() { super("m"); } } print(new A().message);':
    "subclass of Error",
  "class A { a = []; } new A().a.push(1); print(new A().a.length);": "class field",
  "var f = () => class { a() {} }; print(typeof f());": "cannot be skipped",
  "print(Date ? 1 : class { a() {} });": "cannot be skipped",
  "var f = []; for (let i = 0; i < 2; i++) f.push(() => i); print(f[0]());": "share one binding",
  "var f = []; for (const i of [1, 2]) f.push(() => i); print(f[0]());": "share one binding",
  'print(/a{2}/.test("aa"))': "{n}",
  'print(/ab?/.test("a"))': "?",
  'print(/^a|b/.test("cb"))': "beside |",
  'print(/[[]/.test("["))': "unescaped [",
  'print(/\\ba/.test("b a"))': "\\b in",
  'print(/(a)\\1/.test("aa"))': "\\1 in",
  'print(/^(ab)+$/.test("abab"))': "group that repeats",
  'print(/x(a|b)y/.test("xa"))': "holds |",
  'if (!Date) {} "b" === "b".trim() && print(1);': "begins with a string",
  "function t() { print(1); } t`a`": "tagged template",
  "function f(c) { if (c) return\n print(1) } f(0)": "return without a semicolon",
};

/** Warned of, with these words, and not refused: each runs on Espruino. */
export const SURVIVING = {
  "function unused() { var { a } = b; }": "destructuring: it fails if it is reached",
  "if (!Date) { a?.b; }": "?.: it fails if",
  "try { f(); } catch (e) {} function f() {}": '"f" is used before',
  "function f(c) { if (c) return; 2 ** 2; } f(1);": "**: it fails if",
  "var old = print; function print() {}": '"print" is used before',
  "let a = 1; let a = 2;": "already been declared",
  "var a = 1 var b = 2": "semicolon is missing",
};

/** Not a word is said, and each prints the same on Espruino as in Node. */
export const SOUND = [
  "var c = 1; if(c){var a=1}else{var a=2};print(a)",
  "function f(c) { if (c) { var a = 1; } else return 0; return a; } print(f(1));",
  "try { var a = 1; } catch (e) { var a = 2; } print(a);",
  "x = 1; var x; print(x);",
  "var x = x || 3; print(x);",
  "for (let i = 0; i < 2; i++) setTimeout(function () {}, 0);",
  "for (let i = 0; i < 2; i++) [5].forEach((n) => print(n + i));",
  "function f() { return h(); } function h() { return 1; } print(f());",
  "setTimeout(function () { later(); }, 1); function later() {}",
  "for (var i = 0; i < 2; i++) {} print(i);",
  'function f() { "ram"; return /[?{]\\?|\\//; } print(f().test("/"));',
  "const a = () => `${1}`; class B { c() {} } print(a());",
  "if (!Date) { var A = class { /* ; */ a() {}; }; } print(1);",
  "class A { n = 1; static all = []; } new A().n++; print(new A().n);",
  "print([7][(1, 0)], null ?? 2, 1_000, `a${`b`}`);",
  "try { throw 1; } catch { print(2); }",
];

/** Kaluma's parser stops at these. */
export const FAILING_ON_KALUMA = {
  "a?.b": "?.",
  "function unused() { a?.b }": "?.",
  "a ||= 1": "||=",
  "class A { #a; }": "#private",
  "f(() => ({ g: x => x }))": "write (x) =>",
  "a = ([b, { c: x => {} }])": "write (x) =>",
  "({ f: x => x }).f()": "write (x) =>",
  "f(({ g: x => x }))": "write (x) =>",
};

export const SOUND_ON_KALUMA = [
  "f(() => ({ g: (x) => x }))",
  "f({ g: x => x })",
  "a = { b: [x => x] }",
  "a = (x => x)",
  "f([x => x].length)",
  "if ([x => x]) f()",
];
