import type { Control } from '../model/control.js';
import type { RunAnalysis, RunCertificate } from '../model/session.js';
import type { RunTable } from '../model/session-run.js';
import { arrivalDual, isOneToOne, offlineDual } from './analysis.js';
import { hindsightBound } from './bound/index.js';
import type { Terms } from './market.js';
import { exactSum, fromMillionths } from './money.js';
import { isRandomized, type RankOfId } from './policies.js';
import type { RecordedRun } from './recorded-run.js';

export function certificateOf(
  run: RecordedRun,
  terms: Terms,
  rankOfId: RankOfId,
  control: Control,
): RunCertificate {
  const { table, market } = run;
  const certificate = certifyTable(table, market.used, control);
  // The duals reveal the ranks, so they are given only once the session is closed.
  const hasAnalysis = run.closed && isRandomized(terms.algorithm) && isOneToOne(market, table);
  return hasAnalysis ? { ...certificate, analysis: analysisOf(run, rankOfId) } : certificate;
}

/** `used` is how much of each vertex the table's gains took. */
export function certifyTable(table: RunTable, used: readonly number[], control: Control): RunCertificate {
  const total = fromMillionths(exactSum(table.gains));
  const { bound, prices } = hindsightBound(table, { total, used }, control);
  return { seq: table.seq, total, bound, ratio: ratioOf(total, bound), prices: Array.from(prices) };
}

/** Rounding may leave a bound a hair below a run that reaches it. */
export function ratioOf(total: number, bound: number): number {
  return bound === 0 ? 1 : Math.min(1, total / bound);
}

function analysisOf({ market, matches }: RecordedRun, rankOfId: RankOfId): RunAnalysis {
  const offlineDuals = market.ids.map(() => 0);
  const arrivalDuals = matches.map((vertex) => {
    if (vertex < 0) return 0;
    const rank = rankOfId(market.ids[vertex]);
    offlineDuals[vertex] = offlineDual(market.weights[vertex], rank);
    return arrivalDual(market.weights[vertex], rank);
  });
  return { offlineDuals, arrivalDuals };
}
