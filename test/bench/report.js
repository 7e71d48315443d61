/** Prints figures, and makes the process fail if one misses its "must". */

export const heading = (text) => console.log(`\n${text}`);

const format = (value, unit) =>
  value.toLocaleString("en", { maximumFractionDigits: { " s": 1, "%": 1 }[unit] ?? 0 }) + unit;

/** A budget is a ceiling, unless it says `floor` or its aim is above its must. */
export function row(title, value, unit, { must, aim, floor = aim > must, beside } = {}) {
  const meets = (limit) => (floor ? value >= limit : value <= limit);
  const verdict = (name, limit) =>
    limit !== undefined && `${name} ${format(limit, unit)}: ${meets(limit) ? "met" : "MISSED"}`;
  if (must !== undefined && !meets(must)) process.exitCode = 1;
  const notes = [verdict("must", must), verdict("aim", aim), beside].filter(Boolean).join("; ");
  console.log(`  ${title.padEnd(50)}${format(value, unit).padStart(11)}  ${notes}`);
}
