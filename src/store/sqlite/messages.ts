import type { Statement } from '../database.js';

export interface SqliteFile {
  path: string;
  pageBytes: number;
  /** Entry n takes the file from format version n to n + 1. */
  migrations: readonly string[];
}

export interface SqliteCall {
  id: number;
  statements: Statement[];
}

export type SqliteRequest = SqliteCall | 'close';

export interface SqliteFailure {
  /** SQLite's or the system's code, or NEWER_FORMAT. */
  code: string;
  message: string;
}

export type SqliteReply = { id: number; rows: unknown[] } | { id: number; failure: SqliteFailure };
