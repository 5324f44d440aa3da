// Alternates under duals of the exact engine, which may be so large that a reduced cost in float64 would be all rounding.
import { Scale } from '../../core/exact-numbers.js';
import type { Instance, Solution } from '../../core/instance.js';
import { surchargeOf } from '../../core/quotas.js';
import { compress, findEdge } from '../../core/rows.js';
import type { Workspace } from '../../core/workspace.js';

/** Lists the same alternates as `listAlternates`, with exact sums. */
export function listExactAlternates<Alternate>(
  { rows, costs, keep, quotas = [] }: Instance,
  solution: Solution,
  count: number,
  space: Workspace,
  make: (row: number, col: number, reduced: number) => Alternate,
): Alternate[] {
  const parts = [solution, ...(solution.rests ?? [])];
  const surcharges = parts.flatMap(({ quotaDuals = [] }) =>
    quotas.map((_, at) =>
      surchargeOf(
        quotas,
        quotaDuals.filter(({ quota }) => quota === at),
      ),
    ),
  );
  const chosen = compress(solution.pairs, rows.count, 0);
  const kept = keep && compress(keep.pairs, rows.count, keep.penalty);
  const termsOf = (row: number, col: number, cost: number): number[] => [
    cost,
    -(kept?.values[findEdge(kept, row, col)] ?? 0),
    ...parts.flatMap(({ rowDuals, colDuals, sizeDual }) => [-rowDuals[row], -colDuals[col], -sizeDual]),
    ...surcharges.map((surcharge) => surcharge?.(row, col) ?? 0),
  ];
  const alternates: Alternate[] = [];
  costs.forEachRow(space, (row, pairs) => {
    const unused = Array.from(pairs.cols.subarray(0, pairs.count), (col, at) => ({
      col,
      terms: termsOf(row, col, pairs.costs[at]),
    })).filter(({ col }) => findEdge(chosen, row, col) < 0);
    const scale = new Scale();
    for (const { terms } of unused) for (const term of terms) scale.admit(term);
    const priced = unused
      .map(({ col, terms }) => ({ col, reduced: terms.reduce((sum, term) => sum + scale.toExact(term), 0n) }))
      .sort((a, b) => Number(a.reduced - b.reduced));
    for (const { col, reduced } of priced.slice(0, count))
      alternates.push(make(row, col, scale.toFloat(reduced)));
    space.visit(64 * pairs.count);
  });
  return alternates;
}
