// The visitor's changes to an answer. Each updates the total and the unmatched, so that only the proof can be at fault.
import type { Answer, OptimalAnswer } from '../../client/types.js';
import type { Pair } from '../../model/answer.js';
import type { Side } from '../../model/problem.js';
import { maxLoadOf } from '../result/names.js';
import { type Board, keyOf, type Link, loadsOf } from './board.js';
import { DUALS_OF, type SideName } from './scene.js';

export function withDual(answer: Answer, side: SideName, vertex: number, dual: number): Answer {
  const duals = answer.certificate[DUALS_OF[side]].with(vertex, dual);
  return { ...answer, certificate: { ...answer.certificate, [DUALS_OF[side]]: duals } };
}

/** A row or column with no room gives up a partner. If both do, those two partners are paired. */
function linksWith(board: Board, links: Link[], added: Link): Link[] {
  const { rows, cols } = board.problem;
  const inRow = links.filter(({ row }) => row === added.row);
  const inCol = links.filter(({ col }) => col === added.col);
  const leftByRow = inRow.length >= maxLoadOf(rows, added.row) ? inRow[0] : undefined;
  const leftByCol = inCol.length >= maxLoadOf(cols, added.col) ? inCol[0] : undefined;
  const kept = links.filter((link) => link !== leftByRow && link !== leftByCol);
  const swapped = leftByRow && leftByCol && board.cells[leftByCol.row][leftByRow.col];
  const isUsable = swapped?.isAllowed && !kept.some((link) => keyOf(link) === keyOf(swapped));
  return isUsable ? [...kept, added, swapped] : [...kept, added];
}

function pairOf({ cells, problem }: Board, { row, col }: Link): Pair {
  const { value } = cells[row][col];
  return { row, col, value: value || 0, rowId: problem.rows.ids?.[row], colId: problem.cols.ids?.[col] };
}

function penaltyOf(side: Side, loads: number[]): number {
  return loads.reduce(
    (sum, load, vertex) => sum + (side.penalty?.[vertex] ?? 0) * (maxLoadOf(side, vertex) - load),
    0,
  );
}

const unmatchedOf = (loads: number[]): number[] =>
  loads.flatMap((load, vertex) => (load === 0 ? [vertex] : []));

/** Drops the pair if it is chosen, and otherwise makes room for it. */
export function withPairToggled(board: Board, answer: OptimalAnswer, link: Link): OptimalAnswer {
  const others = answer.pairs.filter((pair) => keyOf(pair) !== keyOf(link));
  const links = others.length < answer.pairs.length ? others : linksWith(board, others, link);
  const pairs = links.map((each) => pairOf(board, each)).sort((a, b) => a.row - b.row || a.col - b.col);
  const loads = loadsOf(board, pairs);
  const penalty = penaltyOf(board.problem.rows, loads.rows) + penaltyOf(board.problem.cols, loads.cols);
  const total = pairs.reduce((sum, { value }) => sum + value, board.sign * penalty);
  return {
    ...answer,
    pairs,
    total,
    unmatchedRows: unmatchedOf(loads.rows),
    unmatchedCols: unmatchedOf(loads.cols),
  };
}
