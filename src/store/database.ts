import { MatchproofError } from '../model/errors.js';

export type StoreKind = 'sqlite' | 'postgres';

/** How long a database server gets for an ordinary statement. */
export const QUERY_TIMEOUT_MS = 5000;

/** Booleans are left out, because libsql aborts the process on one. */
type SqlValue = string | number | Uint8Array | null;

/** SQL that both SQLite and PostgreSQL accept, with its values as $1, $2 and so on. */
export interface Statement {
  text: string;
  values: SqlValue[];
}

/**
 * What the stores need of a database. It connects on first use, and again after a failure.
 * A call that the database cannot serve rejects with `unavailable`; a write may then have happened or not.
 */
export interface Database {
  /** Runs one statement. What it wrote is on disk when it resolves. */
  query<Row>(statement: Statement): Promise<Row[]>;
  /**
   * Runs all of the statements or none, and gives the rows of the last.
   * Transactions that name the same `lock` run one after the other.
   */
  transaction<Row>(statements: Statement[], lock?: string): Promise<Row[]>;
  /** Connects and migrates now. Rejects with `StoreRefusal` or `unavailable`. */
  connect(): Promise<void>;
  /** Rejects with `unavailable` if it is known that `bytes` more would leave the disk too full to work. */
  assertRoom(bytes: number): Promise<void>;
  /** Rejects unless it can be read and, as far as can be told, written. */
  probe(): Promise<void>;
  /** Gives the room of deleted rows back to the disk, where the database does not see to that itself. */
  shrink(): Promise<void>;
  /** Leaves no copy of deleted rows in its files, as far as a client of the database can see to that. */
  erase(): Promise<void>;
  close(): Promise<void>;
}

/** A tag for statements: each `${value}` is bound, never pasted. An array becomes a list of bound values. */
export function sql(parts: TemplateStringsArray, ...inserts: (SqlValue | SqlValue[])[]): Statement {
  const values: SqlValue[] = [];
  const bind = (value: SqlValue): string => `$${values.push(value)}`;
  const places = inserts.map((insert) =>
    Array.isArray(insert) ? insert.map(bind).join(', ') : bind(insert),
  );
  return { text: parts.map((part, index) => part + (places[index] ?? '')).join(''), values };
}

/** A fault of the store that waiting will not cure. Its message is for the operator, and it stops the start. */
export class StoreRefusal extends Error {
  override readonly name = 'StoreRefusal';

  /** `reason` is for the clients of a service that has started already. */
  constructor(
    message: string,
    readonly reason: string = 'a newer release wrote it',
  ) {
    super(message);
  }
}

export function newerFormatMessage(place: string, found: number, known: number): string {
  return (
    `${place} has format version ${found}, but this release reads up to version ${known}. ` +
    'Run the newer release that wrote it, or restore a backup from before the upgrade.'
  );
}

/** `reason` is for clients, so it holds no path, address or password. */
export function unavailable(reason: string): MatchproofError {
  return new MatchproofError('unavailable', `The store is unavailable: ${reason}. Try again later.`);
}

export function isUnavailable(error: unknown): error is MatchproofError {
  return error instanceof MatchproofError && error.code === 'unavailable';
}
