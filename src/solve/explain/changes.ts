// How an answer's pairs differ from earlier ones.
import type { OptimalAnswer, Pair, WhyNot } from '../../model/answer.js';
import type { PairList, Problem } from '../../model/problem.js';
import { pairsWhere, type SideName } from '../core/instance.js';
import { compress, findEdge } from '../core/rows.js';

type Changes = NonNullable<OptimalAnswer['changes']>;

/** A vertex goes by its id if it has one, and else by its index. */
export const endOf = (problem: Problem, side: SideName, vertex: number): string | number =>
  problem[side].ids?.[vertex] ?? vertex;

export const pairListOf = (pairs: Pair[]): PairList => ({
  rows: Int32Array.from(pairs, ({ row }) => row),
  cols: Int32Array.from(pairs, ({ col }) => col),
});

function onlyIn(pairs: PairList, others: PairList, { rows }: Problem): PairList {
  const known = compress(others, rows.count, 0);
  return pairsWhere(pairs, (row, col) => findEdge(known, row, col) < 0);
}

/** How the pairs differ from those of `keep`, which the problem must have. */
export function changesOf(problem: Problem, answer: { pairs: Pair[] }): Changes {
  const { pairs: before, gone = [] } = problem.keep as NonNullable<Problem['keep']>;
  const after = pairListOf(answer.pairs);
  const named = ({ rows, cols }: PairList): Changes['added'] =>
    Array.from(rows, (row, at) => [endOf(problem, 'rows', row), endOf(problem, 'cols', cols[at])]);
  return {
    added: named(onlyIn(after, before, problem)),
    dropped: [...named(onlyIn(before, after, problem)), ...gone],
  };
}

/** A row that gives up one column and takes another makes one move. */
export function movesBetween(
  problem: Problem,
  before: PairList,
  after: PairList,
): NonNullable<WhyNot['moves']> {
  const [left, taken] = [onlyIn(before, after, problem), onlyIn(after, before, problem)];
  const moves: NonNullable<WhyNot['moves']> = [];
  for (let [from, to] = [0, 0]; from < left.rows.length || to < taken.rows.length; ) {
    const row = Math.min(left.rows[from] ?? Infinity, taken.rows[to] ?? Infinity);
    moves.push({
      row: endOf(problem, 'rows', row),
      from: left.rows[from] === row ? endOf(problem, 'cols', left.cols[from++]) : null,
      to: taken.rows[to] === row ? endOf(problem, 'cols', taken.cols[to++]) : null,
    });
  }
  return moves;
}
