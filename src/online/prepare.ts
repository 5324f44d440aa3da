// Bodies that may be large are read in a worker, and reach the session as stored lines, which it takes one at a time.
import { createHash } from 'node:crypto';
import { encodeVertices } from './events.js';
import type { Terms } from './market.js';
import { readChange, readSetup } from './read-offline.js';

interface Prepared {
  /** Lines of `vertices` events. */
  vertices: string;
  /** Equal for bodies that mean the same, however they are written. It is stored, so its recipe must not change. */
  fingerprint: string;
}

export interface PreparedSetup extends Prepared {
  terms: Terms;
  seed?: string;
}

export interface PreparedChange extends Prepared {
  id: string;
}

export function prepareSetup(body: unknown, mostVertices: number): PreparedSetup {
  const { terms, seed, vertices: list } = readSetup(body, mostVertices);
  const vertices = encodeVertices(list);
  return { terms, seed, vertices, fingerprint: hashOf(JSON.stringify([terms, seed]), vertices) };
}

export function prepareChange(body: unknown, terms: Terms, mostVertices: number): PreparedChange {
  const { id, vertices: list } = readChange(body, terms, mostVertices);
  const vertices = encodeVertices(list);
  return { id, vertices, fingerprint: hashOf('', vertices) };
}

function hashOf(head: string, vertices: string): string {
  return createHash('sha256').update(head).update(vertices).digest('hex');
}
