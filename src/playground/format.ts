/** At most `digits` significant digits, but a whole number of moderate size is never rounded. */
export function shortNumber(value: number, digits = 4): string {
  if (Number.isNaN(value)) return '–';
  const magnitude = Math.abs(value);
  const isExtreme = magnitude >= 10 ** (digits + 3) || (magnitude > 0 && magnitude < 1e-4);
  const rounded =
    magnitude >= 10 ** digits && !isExtreme ? Math.round(value) : Number(value.toPrecision(digits));
  return (isExtreme ? rounded.toExponential().replace('+', '') : String(rounded)).replaceAll('-', '−');
}

export const range = (length: number): number[] => Array.from({ length }, (_, index) => index);

/** The names whose conditions hold, as a `class` attribute. */
export function classes(conditions: Record<string, unknown>): string {
  return Object.keys(conditions)
    .filter((name) => conditions[name])
    .join(' ');
}
