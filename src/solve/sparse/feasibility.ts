import { largestMatching } from './hopcroft-karp.js';
import type { Network } from './network.js';
import type { Shortage } from './path-search.js';
import type { Shore } from './shore.js';

/**
 * Whether the least loads can be met, whatever the costs. If each shore's can be met apart, both can be at
 * once (Mendelsohn and Dulmage), so two largest matchings decide it.
 */
export function findShortage(network: Network): Shortage | undefined {
  if (network.isFeasible) return undefined;
  const shortage = shortageOf(network.rows, network) ?? shortageOf(network.cols, network);
  network.isFeasible = !shortage;
  return shortage;
}

/** The commonest reason for having no solution, and the quickest to see: a vertex with too few edges. */
export function lacksEdges({ rows, cols, isFeasible }: Network): boolean {
  if (isFeasible) return false;
  return [rows, cols].some((shore) =>
    shore.minLoad.some((least, vertex) => least > 0 && least > shore.degree(vertex)),
  );
}

function shortageOf(shore: Shore, { meter }: Network): Shortage | undefined {
  const needs = shore.minLoad.map((load) => Math.max(0, load));
  const needed = needs.reduce((sum, load) => sum + load, 0);
  if (needed === 0) return undefined;
  const { start, target } = shore.edges;
  const found = largestMatching({ start, target, rowCap: needs, colCap: shore.other.maxLoad }, meter);
  if (found.size === needed) return undefined;
  return { shore, needy: indicesOf(found.rowReached), contested: indicesOf(found.colReached) };
}

function indicesOf(flags: Uint8Array): Int32Array {
  return Int32Array.from(flags.keys()).filter((index) => flags[index] === 1);
}
