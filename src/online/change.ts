import { MatchproofError, quote } from '../model/errors.js';
import { MILLIONTHS } from '../model/session-run.js';
import type { Market, VertexList } from './market.js';
import { fromMillionths } from './money.js';
import { UNSTATED_WEIGHT } from './read-offline.js';

/**
 * Checks part of a change against the market, which it leaves alone, and fills in the weights.
 * `firstEntry` is where the part starts in the client's list.
 */
export function resolveChange(
  market: Market,
  part: VertexList,
  firstEntry: number,
): { weights: number[]; added: number; raised: number } {
  const counts = { added: 0, raised: 0 };
  const weights = part.weights.map((weight, entry) => {
    const vertex = market.find(part.ids[entry]);
    if (vertex === undefined) {
      counts.added++;
      return weight === UNSTATED_WEIGHT ? MILLIONTHS : weight;
    }
    const fault = faultOf(market, vertex, part.limits[entry], weight);
    if (fault) throw new MatchproofError('conflict', `offline[${firstEntry + entry}].${fault}`);
    if (part.limits[entry] > market.limits[vertex]) counts.raised++;
    return market.weights[vertex];
  });
  return { weights, ...counts };
}

function faultOf(market: Market, vertex: number, limit: number, weight: number): string | undefined {
  const { ids, limits, weights, overBudget } = market;
  if (weight !== UNSTATED_WEIGHT && weight !== weights[vertex]) {
    return `weight cannot change: that of ${quote(ids[vertex])} is ${fromMillionths(weights[vertex])}.`;
  }
  if (limit >= limits[vertex]) return undefined;
  const [field, current] = overBudget
    ? ['budget', fromMillionths(limits[vertex])]
    : ['capacity', limits[vertex]];
  return `${field} can only rise: that of ${quote(ids[vertex])} is ${current}. Send the new total, not the increase.`;
}
