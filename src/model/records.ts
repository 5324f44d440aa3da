export type Fields = Record<string, unknown>;

/** A Map or a Date is no record: reading its fields would silently find none. */
export function isRecord(value: unknown): value is Fields {
  return Object.prototype.toString.call(value) === '[object Object]';
}
