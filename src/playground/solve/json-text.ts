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
