// Everything that the commands print goes through here, because much of it is a peer's text.

/** Control characters, line separators and the marks that reorder text. */
const UNSAFE = /[\p{Cc}\p{Zl}\p{Zp}\p{Cs}\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/gu;

export function printable(text: string): string {
  return text.replace(UNSAFE, (sign) => "\\u" + sign.charCodeAt(0).toString(16).padStart(4, "0"));
}

export function say(line: string): void {
  process.stdout.write(printable(line) + "\n");
}

export function warn(line: string): void {
  process.stderr.write(printable(line) + "\n");
}

/** The escapes are JSON's own, so the value survives. */
export function sayJson(value: unknown): void {
  say(JSON.stringify(value));
}

export function formatSize(bytes: number): string {
  const step = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), 3);
  return step ? `${(bytes / 1000 ** step).toFixed(1)} ${" kMG"[step]}B` : `${Math.round(bytes)} B`;
}
