import type { AnyAnswer } from '../../model/pairing.js';
import type { AnyProblem, Notes } from '../../model/problem.js';
import { THOUSAND } from '../resolve/demands.js';
import { valueAt } from '../resolve/pair-values.js';
import { demandLoads, leftOut } from './summary.js';

/** What a workbook shows beyond the answer. It is plain JSON, so that a job can keep it. */
export interface Legend {
  headings?: Notes['headings'];
  /** With ranked choices, each pair has the place that its row gave its column, or 0 if it gave none. */
  places?: number[];
  /** These sentences stand here only where the answer has no `reading` to hold them. */
  leftOut?: string[];
  /** With demands, each column has its load, its `min` and its `max`, which is null under `tightest`. */
  loads?: [load: number, min: number, max: number | null][];
  /** Where the values are a sum, each table has its value for each pair, or null where it has none. */
  parts?: { name: string; values: (number | null)[] }[];
}

export function legendOf(problem: AnyProblem, answer: AnyAnswer): Legend {
  const { headings, places, reading, parts } = problem.notes ?? {};
  const legend: Legend = headings ? { headings } : {};
  const sentences = reading ? [] : leftOut(problem, answer);
  if (sentences.length > 0) legend.leftOut = sentences;
  if ('demands' in problem && problem.demands && 'unmatchedRows' in answer) {
    const { min, max, tightest } = problem.demands;
    const loads = demandLoads(problem, problem.demands, answer.pairs);
    legend.loads = Array.from(loads, (load, col) => [
      load / THOUSAND,
      min[col] / THOUSAND,
      tightest ? null : max[col] / THOUSAND,
    ]);
  }
  const pairs = 'pairs' in answer ? answer.pairs : [];
  const ends = pairs.map((pair) => ('row' in pair ? [pair.row, pair.col] : [pair.a, pair.b]));
  if (parts)
    legend.parts = parts.map(({ name, weight, valueAt }) => ({
      name: weight === 1 ? name : `${name} (× ${weight})`,
      values: ends
        .map(([row, col]) => valueAt(row, col))
        .map((value) => (Number.isNaN(value) ? null : value)),
    }));
  if (places && 'unmatchedRows' in answer)
    legend.places = answer.pairs.map(({ row, col }) => valueAt(places, answer.shape[1], row, col) || 0);
  return legend;
}
