// Algorithm 1 of Abdulaziz and Ammer, "Formal Primal-Dual Algorithm Analysis", with its signs turned to the `min`
// form. The paper's non-zero vertices, which must be matched, are here those whose dual is below their penalty.
// Right vertices become so only while matched, and stay matched, so the set X always lies on the left.
import type { Control } from '../../../model/control.js';
import { MatchproofError } from '../../../model/errors.js';
import { infeasible, type Outcome } from '../../core/instance.js';
import type { Workspace } from '../../core/workspace.js';
import { type Board, FREE } from './board.js';
import type { Recorder, Tree } from './recorder.js';

const MOST_NAIVE_STEPS = 10_000;

/** How far a left dual may still rise, which is undefined for a vertex that must be matched at any price. */
const headroomOf = ({ left, mustFill }: Board<bigint>, vertex: number): bigint | undefined =>
  mustFill ? undefined : left.penalties[vertex] - left.duals[vertex];

/** Matches `root` along tight edges, if need be in place of a zero vertex. Failing that, gives X and Γ(X). */
function cover(board: Board<bigint>, root: number): Tree | undefined {
  const { left, right, edgeStart, ends } = board;
  const parents = new Map<number, number>();
  const tree: Tree = { lefts: [root], rights: [], parentOf: (vertex) => parents.get(vertex) ?? FREE };
  for (const vertex of tree.lefts) {
    const tight: number[] = [];
    for (let edge = edgeStart[vertex]; edge < edgeStart[vertex + 1]; edge++) {
      if (!parents.has(ends[edge]) && board.reach(edge) === left.duals[vertex]) tight.push(ends[edge]);
    }
    for (const end of tight) parents.set(end, vertex);
    const end =
      tight.find((at) => right.mates[at] === FREE) ??
      tight.find((at) => headroomOf(board, right.mates[at]) === 0n);
    if (end !== undefined) {
      if (right.mates[end] !== FREE) left.mates[right.mates[end]] = FREE;
      board.flipPath(end, tree.parentOf);
      return undefined;
    }
    for (const end of tight) {
      tree.rights.push(end);
      tree.lefts.push(right.mates[end]);
    }
  }
  return tree;
}

/** The least of the slacks from X to outside Γ(X), and of the headroom on X. */
function epsilonOf(board: Board<bigint>, { lefts, parentOf }: Tree): bigint | undefined {
  let least: bigint | undefined;
  const consider = (amount: bigint | undefined): void => {
    if (amount !== undefined && (least === undefined || amount < least)) least = amount;
  };
  for (const vertex of lefts) {
    consider(headroomOf(board, vertex));
    for (let edge = board.edgeStart[vertex]; edge < board.edgeStart[vertex + 1]; edge++) {
      if (parentOf(board.ends[edge]) === FREE) consider(board.reach(edge) - board.left.duals[vertex]);
    }
  }
  return least;
}

/** Sets X with too few tight neighbours, until a tight matching covers all non-zero vertices. */
function* violators(board: Board<bigint>, control: Control): Generator<Tree> {
  // A vertex loses its partner only when it is zero, so each needs one turn.
  for (const root of board.freeLeft()) {
    while (headroomOf(board, root) !== 0n) {
      control.checkpoint();
      const tree = cover(board, root);
      if (!tree) break;
      yield tree;
    }
  }
}

export function naive(board: Board<bigint>, space: Workspace, recorder?: Recorder): Outcome {
  const { left, right } = board;
  let steps = 0;
  for (const [vertex, penalty] of left.penalties.entries()) {
    const highest = board.highestDual(vertex) ?? penalty;
    left.duals[vertex] = board.mustFill || highest < penalty ? highest : penalty;
  }
  recorder?.start(board);
  for (const tree of violators(board, space.control)) {
    const epsilon = epsilonOf(board, tree);
    if (epsilon === undefined) {
      recorder?.infeasible(board, tree);
      return infeasible(board.ray(tree.lefts, tree.rights, 0));
    }
    space.count('steps');
    if (++steps > MOST_NAIVE_STEPS) {
      const detail = `The naive algorithm has not finished after ${MOST_NAIVE_STEPS} steps. Use algorithm "auto".`;
      throw new MatchproofError('step_limit', detail);
    }
    for (const vertex of tree.lefts) left.duals[vertex] += epsilon;
    for (const vertex of tree.rights) right.duals[vertex] -= epsilon;
    recorder?.adjust(board, tree, epsilon);
  }
  recorder?.optimal(board, board.mustFill ? 'left-matched' : 'covered');
  return board.solution(0n);
}
