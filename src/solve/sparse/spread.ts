import type { Network } from './network.js';

const SAMPLE = 1000;
/** At each end of a sample, so that a few extreme penalties set no scale. */
const OUTLYING_SHARE = 0.1;

/**
 * How far duals may have to move: the largest difference between two costs of one vertex, leaving out those beyond
 * `horizon`, or between what vertices stand to gain. The second is all there is when only the vertices have weights.
 */
export function spreadOf({ leader, meter }: Network, horizon: number): number {
  const { start, cost } = leader.edges;
  const { other } = leader;
  const gains: number[] = [];
  const step = Math.ceil(leader.count / SAMPLE);
  let spread = 0;
  for (let vertex = 0; vertex < leader.count; vertex++) {
    const end = start[vertex + 1];
    let least = Infinity;
    for (let edge = start[vertex]; edge < end; edge++) if (cost[edge] < least) least = cost[edge];
    for (let edge = start[vertex]; edge < end; edge++) {
      if (cost[edge] - least > spread && cost[edge] - least < horizon) spread = cost[edge] - least;
    }
    if (
      vertex % step === 0 &&
      leader.maxLoad[vertex] > leader.minLoad[vertex] &&
      leader.penalty[vertex] > least
    )
      gains.push(leader.penalty[vertex] - least);
    meter.visit(end - start[vertex]);
  }
  const otherGains: number[] = [];
  for (let vertex = 0; vertex < other.count; vertex += Math.ceil(other.count / SAMPLE)) {
    if (other.maxLoad[vertex] > other.minLoad[vertex]) otherGains.push(other.penalty[vertex]);
  }
  return Math.max(spread, usualRange(gains), usualRange(otherGains));
}

function usualRange(values: number[]): number {
  const sorted = Float64Array.from(values).sort();
  const outlying = Math.floor(OUTLYING_SHARE * sorted.length);
  return sorted.length === 0 ? 0 : sorted[sorted.length - 1 - outlying] - sorted[outlying];
}
