// From a stable matching problem to its answer: the pairs, each column's cutoff, and why a wish was not granted.
import type { Pair, StableAnswer } from '../../model/answer.js';
import { quote } from '../../model/errors.js';
import type { Attribute, Problem, Quota, Side, Stability } from '../../model/problem.js';
import { NO_STATS, pairOf, totalOf } from '../answer.js';
import { amountAt, SIDES, type SideName, verticesWhere } from '../core/instance.js';
import type { Workspace } from '../core/workspace.js';
import { drawnOrder, placesIn } from '../draw/lots.js';
import { NOUNS } from '../explain/names.js';
import { costsOf, signOf } from '../problem.js';
import { deferredAcceptance, type Groups, type Party } from './deferred-acceptance.js';

export type StableProblem = Problem & { stable: Stability };

const BYTES_PER_PAIR = 66;

const colSignOf = ({ stable }: StableProblem): number => signOf({ objective: stable.colObjective });

/** How a column ranks a row: lower is better, and NaN is not acceptable. */
function colRanks(problem: StableProblem): (row: number, col: number) => number {
  const { colValues, colObjective } = problem.stable;
  const sign = colSignOf(problem);
  if (colValues.kind === 'rows') return (row) => sign * colValues.amounts[row];
  const costs = costsOf({ ...problem, values: colValues, objective: colObjective });
  return (row, col) => costs.costOf(row, col);
}

/** The pairs that both ends accept, by row and then column. */
function acceptablePairs(
  problem: StableProblem,
  space: Workspace,
): Record<SideName, Pick<Party, 'ends' | 'ranks'>> {
  const costs = costsOf(problem).without(problem.forbidden);
  const { colValues, colObjective } = problem.stable;
  const views =
    colValues.kind === 'rows'
      ? undefined
      : costsOf({ ...problem, values: colValues, objective: colObjective });
  const rankOf = colRanks(problem);
  space.reserve(BYTES_PER_PAIR * costs.mostPairs);
  const [rows, cols] = SIDES.map(() => new Int32Array(costs.mostPairs));
  const [wishes, ranks] = SIDES.map(() => new Float64Array(costs.mostPairs));
  let count = 0;
  costs.forEachRow(space, (row, own) => {
    const theirs = views?.readRow(row);
    for (let entry = 0, other = 0; entry < own.count; entry++) {
      const col = own.cols[entry];
      while (theirs && other < theirs.count && theirs.cols[other] < col) other++;
      if (theirs && (other === theirs.count || theirs.cols[other] !== col)) continue;
      rows[count] = row;
      cols[count] = col;
      ranks[count] = theirs ? theirs.costs[other] : rankOf(row, col);
      wishes[count++] = own.costs[entry];
    }
  });
  return {
    rows: { ends: rows.subarray(0, count), ranks: wishes.subarray(0, count) },
    cols: { ends: cols.subarray(0, count), ranks: ranks.subarray(0, count) },
  };
}

const attributeOf = ({ cols }: Problem, { attribute }: Quota): Attribute =>
  cols.attributes?.get(attribute) as Attribute;

const noGroups = ({ count }: Side): Groups => ({ groupOf: new Int32Array(count).fill(-1), room: [] });

/** The quotas are all on one attribute of the columns. */
function groupsOf(problem: Problem): Groups {
  const { quotas } = problem;
  if (!quotas) return noGroups(problem.cols);
  const { groups, groupOf } = attributeOf(problem, quotas[0]);
  const room = groups.map((_, at) =>
    Math.min(...quotas.map(({ group = at, max }) => (group === at ? amountAt(max, at) : Infinity))),
  );
  return { groupOf, room };
}

export function solveStable(problem: StableProblem, space: Workspace): StableAnswer {
  const { objective, size, draw = '' } = problem;
  space.enter('deferred acceptance');
  const acceptable = acceptablePairs(problem, space);
  const [rows, cols] = SIDES.map((name): Party => {
    const side = problem[name];
    const room = side.maxLoad ?? new Int32Array(side.count).fill(1);
    return { ...acceptable[name], room, lots: placesIn(drawnOrder(draw, name, side)) };
  });
  const isHeld =
    problem.stable.favour === 'rows'
      ? deferredAcceptance(rows, cols, groupsOf(problem), space.control)
      : deferredAcceptance(cols, rows, noGroups(problem.rows), space.control);

  const pairs: Pair[] = [];
  const [rowLoads, colLoads] = [new Int32Array(problem.rows.count), new Int32Array(problem.cols.count)];
  const worst = new Float64Array(problem.cols.count).fill(-Infinity);
  for (let pair = isHeld.indexOf(1); pair >= 0; pair = isHeld.indexOf(1, pair + 1)) {
    const [row, col] = [rows.ends[pair], cols.ends[pair]];
    pairs.push(pairOf(problem, row, col, signOf(problem) * rows.ranks[pair]));
    rowLoads[row]++;
    colLoads[col]++;
    worst[col] = Math.max(worst[col], cols.ranks[pair]);
  }
  const cutoffs = Array.from(worst, (rank, col) =>
    colLoads[col] > 0 && colLoads[col] === cols.room[col] ? colSignOf(problem) * rank + 0 : null,
  );
  return {
    status: 'stable',
    objective,
    size,
    shape: [problem.rows.count, problem.cols.count],
    ...(problem.rows.ids && { rows: problem.rows.ids }),
    ...(problem.cols.ids && { cols: problem.cols.ids }),
    total: totalOf((sum) => {
      for (const { value } of pairs) sum.add(value, 1);
    }),
    pairs,
    unmatchedRows: verticesWhere(rowLoads.length, (row) => rowLoads[row] === 0),
    unmatchedCols: verticesWhere(colLoads.length, (col) => colLoads[col] === 0),
    certificate: { cutoffs },
    draw,
    stats: NO_STATS,
  };
}

/** Says in a sentence why a stable matching does not hold a pair, or gives undefined if it does hold it. */
export function whyNotStable(
  problem: StableProblem,
  { pairs }: StableAnswer,
  row: number,
  col: number,
): string | undefined {
  const nameOf = (side: SideName, vertex: number): string =>
    problem[side].ids ? quote(problem[side].ids[vertex]) : `${NOUNS[side]} ${vertex}`;
  const [who, where] = [nameOf('rows', row), nameOf('cols', col)];
  const own = pairs.find((pair) => pair.row === row);
  if (own?.col === col) return undefined;
  const costs = costsOf(problem);
  const rankOf = colRanks(problem);
  const [wish, rank] = [costs.costOf(row, col), rankOf(row, col)];
  if (Number.isNaN(wish)) return `The list of ${who} does not have ${where}.`;
  if (Number.isNaN(rank)) return `The list of ${where} does not have ${who}.`;
  if (Number.isNaN(costs.without(problem.forbidden).costOf(row, col))) return 'The pair is ruled out.';
  if (own && costs.costOf(row, own.col) <= wish) {
    const how = costs.costOf(row, own.col) < wish ? 'above' : 'the same as';
    return `The list of ${who} ranks ${nameOf('cols', own.col)}, which they got, ${how} ${where}.`;
  }

  const { groupOf } = groupsOf(problem);
  const inColumn = pairs.filter((pair) => pair.col === col);
  const isFull = inColumn.length >= (problem.cols.maxLoad?.[col] ?? 1);
  const rivals = isFull ? inColumn : pairs.filter((pair) => groupOf[pair.col] === groupOf[col]);
  const [quota] = problem.quotas ?? [];
  const full = isFull
    ? where
    : `${quota.attribute} ${quote(attributeOf(problem, quota).groups[groupOf[col]])}`;
  if (rivals.length === 0) return `There are no places with ${full}.`;
  const cutoff = rivals.reduce((most, pair) => Math.max(most, rankOf(pair.row, pair.col)), -Infinity);
  const [stated, theirs] = [cutoff, rank].map((each) => colSignOf(problem) * each + 0);
  const how = rank === cutoff ? `has ${theirs} too, and lost the draw` : `has ${theirs}`;
  return `The places with ${full} are full at a cutoff of ${stated}, and ${who} ${how}.`;
}
