import { createHash } from 'node:crypto';

/** Gives a name as it is stored. libsql cuts text at a NUL and PostgreSQL refuses one, so it is escaped as in JSON. */
export function storedName(name: string): string {
  return JSON.stringify(name).slice(1, -1);
}

export function nameFromStored(stored: string): string {
  return JSON.parse(`"${stored}"`);
}

/** Hashes an idempotency key, or other text to search by, because an entry of an index has a largest size. */
export function storedKey(key: string | undefined): string | null {
  return key === undefined ? null : createHash('sha256').update(storedName(key)).digest('hex');
}
