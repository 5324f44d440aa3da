import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import type { Statement } from '../database.js';
import { Connection, type SqliteFile } from './connection.js';

interface SqliteCall {
  id: number;
  statements: Statement[];
  /** The call also empties the log, which holds earlier states of the pages. */
  erases?: boolean;
}

export type SqliteRequest = SqliteCall | 'close';

export interface SqliteFailure {
  /** SQLite's or the system's code, or NEWER_FORMAT. */
  code: string;
  message: string;
}

export type SqliteReply = { id: number; rows: unknown[] } | { id: number; failure: SqliteFailure };

const LARGEST_GROUP = 64;

const port = parentPort as MessagePort;
let connection: Connection | undefined;

function failureOf(error: unknown): SqliteFailure {
  const { code, message } = error as NodeJS.ErrnoException;
  // libsql gives no code when it cannot open the file.
  return { code: code || (connection ? 'UNKNOWN' : 'SQLITE_CANTOPEN'), message };
}

/** Calls that waited together share one fsync. If that fails, each is tried alone, so that only the faulty one fails. */
function answer(calls: SqliteCall[]): SqliteReply[] {
  try {
    connection ??= new Connection(workerData as SqliteFile);
    const results = connection.run(calls.map((call) => call.statements));
    if (calls.some(({ erases }) => erases)) connection.emptyLog();
    return calls.map(({ id }, index) => ({ id, rows: results[index] }));
  } catch (error) {
    if (calls.length > 1) return calls.flatMap((call) => answer([call]));
    return [{ id: calls[0].id, failure: failureOf(error) }];
  }
}

port.on('message', (first: SqliteRequest) => {
  const calls: SqliteCall[] = [];
  let request: SqliteRequest | undefined = first;
  while (request && request !== 'close') {
    calls.push(request);
    request = calls.length < LARGEST_GROUP ? receiveMessageOnPort(port)?.message : undefined;
  }
  if (calls.length > 0) for (const reply of answer(calls)) port.postMessage(reply);
  if (request !== 'close') return;
  port.close();
  connection?.close();
});
