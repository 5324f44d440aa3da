/** At most `digits` significant digits, but a whole number of moderate size is never rounded. */
export function shortNumber(value: number, digits = 4): string {
  if (Number.isNaN(value)) return '–';
  const magnitude = Math.abs(value);
  const isExtreme = magnitude >= 10 ** (digits + 3) || (magnitude > 0 && magnitude < 1e-4);
  const rounded =
    magnitude >= 10 ** digits && !isExtreme ? Math.round(value) : Number(value.toPrecision(digits));
  return (isExtreme ? rounded.toExponential().replace('+', '') : String(rounded)).replaceAll('-', '−');
}

/** Enough to tell any two float64 apart. */
const ALL_DIGITS = 17;

/** Writes numbers with as many digits as it takes, from `digits` up, for no two of `values` to look equal. */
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

/** A total, without the noise that adding leaves in its last digits. */
export const figure = (value: number): string => shortNumber(value, 12);

/** Whether a number has so few digits that somebody may have typed it. */
export const isTyped = (value: number): boolean => Number(value.toPrecision(12)) === value;

/** A sum or a dual without the noise that rounding has left in it, where its terms are about as large as `scale`. */
export function withoutNoise(value: number, scale: number): number {
  const size = Math.max(Math.abs(value), scale);
  const decimals = 11 - Math.floor(Math.log10(size));
  return size > 0 && decimals >= 0 && decimals <= 100 ? Number(value.toFixed(decimals)) + 0 : value;
}

export const range = (length: number): number[] => Array.from({ length }, (_, index) => index);

export const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);

/** The names whose conditions hold, as a `class` attribute. */
export function classes(conditions: Record<string, unknown>): string {
  return Object.keys(conditions)
    .filter((name) => conditions[name])
    .join(' ');
}
