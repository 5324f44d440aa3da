// The Hungarian method: Algorithm 2 of Abdulaziz and Ammer, "Formal Primal-Dual Algorithm Analysis".
// The paper finds perfect matchings. For the other sizes, all free left vertices start at one level and rise
// together, so each matching on the way is the cheapest of its size, and the level is its size dual.
import type { Control } from '../../model/control.js';
import type { WarmStart } from '../../model/problem.js';
import { type Instance, linksOf, type Outcome } from '../instance/instance.js';
import { type Board, FREE } from './board.js';
import { Forest } from './forest.js';
import type { Recorder } from './recorder.js';

/** Keeps a feasible hint as it is, lowers the row duals of any other, and adopts the pairs that are tight. */
function startFromHint<N extends number | bigint>(
  board: Board<N>,
  { rowDuals, colDuals, pairs }: WarmStart,
): void {
  const { math, left, right, edgeStart, ends } = board;
  for (const [col, dual] of colDuals.entries()) if (Number.isFinite(dual)) right.duals[col] = math.of(dual);
  for (const [row, dual] of rowDuals.entries()) {
    const highest = board.highestDual(row) ?? math.zero;
    left.duals[row] = Number.isFinite(dual) && math.of(dual) < highest ? math.of(dual) : highest;
  }
  for (const { row, col } of linksOf(pairs)) {
    if (left.mates[row] !== FREE || right.mates[col] !== FREE) continue;
    const at = ends.subarray(edgeStart[row], edgeStart[row + 1]).indexOf(col);
    if (at >= 0 && board.reach(edgeStart[row] + at) === left.duals[row]) board.match(row, col);
  }
}

/** Sets feasible duals, and gives how far the free left vertices then stand above their penalties. */
function start<N extends number | bigint>(board: Board<N>, instance: Instance): N {
  const { math, left } = board;
  if (board.mustFill) {
    if (board.isPerfect && instance.start) startFromHint(board, instance.start);
    else for (const vertex of left.duals.keys()) left.duals[vertex] = board.highestDual(vertex) ?? math.zero;
    return math.zero;
  }
  let level = math.zero;
  for (const [vertex, penalty] of left.penalties.entries()) {
    const room = math.subtract(board.highestDual(vertex) ?? penalty, penalty);
    if (room < level) level = room;
  }
  for (const [vertex, penalty] of left.penalties.entries()) left.duals[vertex] = math.add(penalty, level);
  return level;
}

export function hungarian<N extends number | bigint>(
  board: Board<N>,
  instance: Instance,
  control: Control,
  recorder?: Recorder,
): Outcome {
  const { math, mustFill } = board;
  const { size } = instance;
  const work = { augmentations: 0 };
  let level = start(board, instance);
  recorder?.start(board);
  while (work.augmentations !== size) {
    const forest = new Forest(board);
    const headroom = size === 'any' && !mustFill ? math.subtract(math.zero, level) : undefined;
    const result = forest.search(headroom, control, recorder);
    forest.settleDuals();
    level = math.add(level, forest.raised);
    if (result.kind === 'augmenting-path') {
      const path = board.flipPath(result.end, forest.parentOf);
      control.progress(++work.augmentations / board.left.duals.length);
      recorder?.augment(board, path);
      continue;
    }
    const ray = board.ray(forest.lefts, forest.rights, mustFill ? 0 : 1);
    if (typeof size === 'number' || (mustFill && result.kind === 'dual-unbounded')) {
      recorder?.infeasible(board, forest);
      return { status: 'infeasible', ray, work };
    }
    recorder?.optimal(board, result.kind);
    return size === 'any'
      ? board.solution(math.zero, work)
      : { ...board.solution(level, work), sizeProof: ray };
  }
  recorder?.optimal(board, 'size-reached');
  return board.solution(level, work);
}
