/** Writes a number with `digits` significant digits. One that has up to three more before its point keeps them all. */
export function shortNumber(value: number, digits = 4): string {
  if (Number.isNaN(value)) return '–';
  const magnitude = Math.abs(value);
  const isExtreme = magnitude >= 10 ** (digits + 3) || (magnitude > 0 && magnitude < 1e-4);
  const rounded =
    magnitude >= 10 ** digits && !isExtreme ? Math.round(value) : Number(value.toPrecision(digits));
  return (isExtreme ? rounded.toExponential().replace('+', '') : String(rounded)).replaceAll('-', '−');
}

/** This many digits tell any two float64 numbers apart. */
const ALL_DIGITS = 17;

/** Gives a writer that uses at least `digits` digits, and more if two of `values` would otherwise look equal. */
export function numberWriter(values: number[], digits: number): (value: number) => string {
  const sorted = Float64Array.from(values).sort();
  let needed = digits;
  for (let at = 1; at < sorted.length; at++) {
    const [low, high] = [sorted[at - 1], sorted[at]];
    if (needed < ALL_DIGITS && low < high && shortNumber(low, needed) === shortNumber(high, needed)) {
      needed++;
      // One more digit can round two earlier values together.
      at = 0;
    }
  }
  return (value) => shortNumber(value, needed);
}

/** Writes a total without the rounding errors in its last digits. */
export const figure = (value: number): string => shortNumber(value, 12);

/** Whether a number has so few digits that somebody may have typed it. */
export const isTyped = (value: number): boolean => Number(value.toPrecision(12)) === value;

/** Removes the rounding errors from a sum or a dual whose terms are about as large as `scale`. */
export function withoutNoise(value: number, scale: number): number {
  const size = Math.max(Math.abs(value), scale);
  const decimals = 11 - Math.floor(Math.log10(size));
  return size > 0 && decimals >= 0 && decimals <= 100 ? Number(value.toFixed(decimals)) + 0 : value;
}

const isFlat = (value: object): boolean =>
  Object.values(value).every((item) => typeof item !== 'object' || item === null);

/** JSON as a person would lay it out: a list of plain values, such as a row of a matrix, stays on one line. */
export function jsonText(value: unknown, indent = ''): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const isList = Array.isArray(value);
  const [open, close] = isList ? '[]' : '{}';
  const inner = `${indent}  `;
  const items = Object.entries(value)
    .filter(([, item]) => item !== undefined)
    .map(([key, item]) => (isList ? '' : `${JSON.stringify(key)}: `) + jsonText(item, inner));
  if (isFlat(value)) return open + items.join(', ') + close;
  return `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
}

export const range = (length: number): number[] => Array.from({ length }, (_, index) => index);

export const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);

/** The names whose conditions hold, as a `class` attribute. */
export function classes(conditions: Record<string, unknown>): string {
  return Object.keys(conditions)
    .filter((name) => conditions[name])
    .join(' ');
}
