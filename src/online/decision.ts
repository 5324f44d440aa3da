import type { Decision } from '../model/session.js';
import { exactSum, fromMillionths } from './money.js';
import type { Match } from './policies.js';

/** Writes matches as a client sees them. Only an arrival that stated its `slots` gets the list of them. */
export function decisionOf(
  { seq, id, slots }: { seq: number; id: string; slots?: number },
  matches: readonly Match[],
  vertexIds: readonly string[],
): Decision {
  const [first] = matches;
  const match = first ? vertexIds[first.vertex] : null;
  if (slots === undefined) return { seq, id, match, gain: fromMillionths(first?.gain ?? 0) };
  return {
    seq,
    id,
    match,
    gain: fromMillionths(exactSum(matches.map(({ gain }) => gain))),
    matches: matches.map(({ vertex, gain }) => ({ id: vertexIds[vertex], gain: fromMillionths(gain) })),
  };
}
