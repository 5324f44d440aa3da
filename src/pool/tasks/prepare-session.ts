// Bodies that may be large are read in a worker, and reach the session as stored lines, which it takes one at a time.
import { createHash } from 'node:crypto';
import type { SessionLabels } from '../../model/session.js';
import { encodeVertices } from '../../online/events.js';
import type { Terms, VertexList } from '../../online/market.js';
import { readChange, readSetup, type Start } from '../../online/read-offline.js';

interface Prepared {
  /** This is equal for bodies that mean the same, however they are written. It is stored, so its recipe must not change. */
  fingerprint: string;
}

export interface PreparedSetup extends Prepared {
  /** The vertices are lines of `vertices` events. A string is the id of another session to start from. */
  start: Start<string> | string;
  seed?: string;
  labels?: SessionLabels;
}

export interface PreparedChange extends Prepared {
  id: string;
  lower: boolean;
  /** Lines of `vertices` events. */
  vertices: string;
}

export function prepareSetup(body: unknown, mostVertices: number): PreparedSetup {
  const { start, seed, labels } = readSetup(body, mostVertices);
  // The other session may change before a retry, so only its id counts.
  if (typeof start === 'string')
    return { start, seed, labels, fingerprint: hashOf(JSON.stringify([labels, seed]), '') };
  const [terms, vertices] = [start.terms, linesOf(start.vertices)];
  const head = JSON.stringify(labels ? [terms, seed, labels] : [terms, seed]);
  return { start: { terms, vertices }, seed, labels, fingerprint: hashOf(head, vertices) };
}

export function prepareChange(body: unknown, terms: Terms, mostVertices: number): PreparedChange {
  const { id, lower, vertices: list } = readChange(body, terms, mostVertices);
  const vertices = linesOf(list);
  return { id, lower, vertices, fingerprint: hashOf(lower ? 'lower' : '', vertices) };
}

function linesOf(list: VertexList): string {
  return [...encodeVertices(list)].join('');
}

function hashOf(head: string, vertices: string): string {
  return createHash('sha256').update(head).update(vertices).digest('hex');
}
