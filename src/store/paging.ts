import { MatchproofError, quote } from '../model/errors.js';

export interface PageRequest {
  cursor?: string;
  limit: number;
}

export interface Page<Item> {
  items: Item[];
  next: string | null;
}

/** The page holds rows whose number is below this. */
export function numberBelow(cursor: string | undefined): number {
  if (cursor === undefined) return Number.MAX_SAFE_INTEGER;
  const match = /^below:(\d{1,15})$/.exec(Buffer.from(cursor, 'base64url').toString());
  if (match) return Number(match[1]);
  throw new MatchproofError(
    'invalid_input',
    `cursor: ${quote(cursor)} is not a cursor. Send the \`next\` of the page before, or leave it out.`,
  );
}

/** `rows` holds one more than `limit` if there is a further page. */
export function pageOf<Row extends { number: number }, Item>(
  rows: Row[],
  limit: number,
  toItem: (row: Row) => Item,
): Page<Item> {
  const next =
    rows.length > limit ? Buffer.from(`below:${rows[limit - 1].number}`).toString('base64url') : null;
  return { items: rows.slice(0, limit).map(toItem), next };
}
