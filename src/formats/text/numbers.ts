/**
 * Reads a decimal number as programs write it, or gives NaN. `Number` alone would also take "", "0x1F", "0b1" and
 * "0o7".
 */
export function plainNumber(text: string): number {
  const value = Number(text);
  if (value === 0) return /^\s*[-+]?[\d.]+(e[-+]?\d+)?\s*$/i.test(text) ? value : Number.NaN;
  return Number.isInteger(value) && /[box]/i.test(text) ? Number.NaN : value;
}

export const isComment = (line: string): boolean => /^(#|%|\/\/)/.test(line);

/** Reads the infinities and NaN as NumPy, R, pandas and spreadsheets write them. */
export function specialNumber(text: string): number | undefined {
  if (/^[-+−]?(inf|infinity|∞)$/i.test(text)) return /^[-−]/.test(text) ? -Infinity : Infinity;
  return /^(-?nan|na|#?n\/a|<na>|null|none)$/i.test(text) ? Number.NaN : undefined;
}
