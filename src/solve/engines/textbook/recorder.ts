import type { Problem } from '../../../model/problem.js';
import type { TraceStep } from '../../../model/trace.js';
import { capitalised, counted } from '../../../model/words.js';
import { bySide, type SideName, sortedPairs } from '../../core/instance.js';
import { NOUNS, nameOf } from '../../explain/names.js';
import { signOf } from '../../problem.js';
import { type Board, FREE, type Link } from './board.js';

/** Left vertices, the right ones that they reach by tight edges, and by which edges. */
export interface Tree {
  lefts: number[];
  rights: number[];
  parentOf(right: number): number;
}

const NO_TREE: Tree = { lefts: [], rights: [], parentOf: () => FREE };

const ENDINGS = {
  'left-matched': (noun: string) => `Every ${noun} is matched by a tight pair`,
  'dual-unbounded': () => 'No pair leaves the forest, so no larger matching exists',
  'no-gain': () => 'No further pair would improve the total',
  'size-reached': () => 'The matching has the size asked for',
  covered: () => 'Tight pairs cover every vertex whose dual is not at rest',
};

/** Writes down the steps of a textbook method, in the problem's own sign and names. */
export class Recorder {
  readonly steps: TraceStep[] = [];
  /** Whether a dual went past float64, so that the steps cannot be told. */
  overflowed = false;
  private readonly problem: Problem;

  constructor(problem: Problem) {
    this.problem = problem;
  }

  start<N extends number | bigint>(board: Board<N>): void {
    const beats = this.problem.objective === 'min' ? 'less' : 'more';
    this.record(
      board,
      NO_TREE,
      'start',
      `Start with feasible duals: no pair's value is ${beats} than its two duals together.`,
    );
  }

  search<N extends number | bigint>(board: Board<N>, tree: Tree): void {
    this.record(board, tree, 'search', `Grow a forest from the free ${this.name(board.left, tree.lefts)}.`);
  }

  grow<N extends number | bigint>(board: Board<N>, tree: Tree, right: number): void {
    const mate = board.right.mates[right];
    const reached = `${this.name(board.left, [tree.parentOf(right)])} to ${this.name(board.right, [right])}`;
    const sequel =
      mate === FREE
        ? 'which is free'
        : `which joins the forest with its partner, ${this.name(board.left, [mate])}`;
    this.record(board, tree, 'grow', `A tight pair leads from ${reached}, ${sequel}.`);
  }

  adjust<N extends number | bigint>(board: Board<N>, tree: Tree, amount: N): void {
    const epsilon = board.math.toFloat(amount);
    const [forth, back] = this.problem.objective === 'min' ? ['raise', 'lower'] : ['lower', 'raise'];
    const neighbours = counted(tree.rights.length, 'tight neighbour');
    const others =
      tree.rights.length > 0 ? `, and ${back} ${this.name(board.right, tree.rights)} by as much` : '';
    const move = `${forth} ${this.name(board.left, tree.lefts)} by ${Number(epsilon.toPrecision(6))}${others}`;
    const members = counted(tree.lefts.length, NOUNS[board.left.name]);
    this.record(board, tree, 'adjust', `With ${neighbours} for ${members}, ${move}.`).epsilon = epsilon;
    this.overflowed ||= !Number.isFinite(epsilon);
  }

  augment<N extends number | bigint>(board: Board<N>, path: Link[]): void {
    const message = `Swap matched and unmatched along the path of ${counted(path.length, 'pair')}: the matching grows by one.`;
    this.record(board, NO_TREE, 'augment', message).path = path;
  }

  optimal<N extends number | bigint>(board: Board<N>, ending: keyof typeof ENDINGS): void {
    this.record(
      board,
      NO_TREE,
      'optimal',
      `${ENDINGS[ending](NOUNS[board.left.name])}, and the duals prove it optimal.`,
    );
  }

  infeasible<N extends number | bigint>(board: Board<N>, tree: Tree): void {
    const reach = tree.rights.length > 0 ? `only ${this.name(board.right, tree.rights)}` : 'nothing';
    const reason =
      tree.lefts.length > 0
        ? `${capitalised(this.name(board.left, tree.lefts))} can use ${reach}, so the duals could move for ever`
        : `No ${NOUNS[board.left.name]} is left to match`;
    this.record(board, tree, 'infeasible', `${reason}: the problem is infeasible.`);
  }

  private name({ name }: { name: SideName }, vertices: number[]): string {
    return nameOf(
      this.problem,
      name,
      vertices.toSorted((a, b) => a - b),
    );
  }

  private record<N extends number | bigint>(
    board: Board<N>,
    tree: Tree,
    kind: TraceStep['kind'],
    message: string,
  ): TraceStep {
    const sign = signOf(this.problem);
    const sides = bySide(board.left.name, board.left, board.right);
    const [rowDuals, colDuals] = [sides.rows, sides.cols].map(({ duals }) =>
      duals.map((dual) => sign * board.math.toFloat(dual) + 0),
    );
    const { rows, cols } = bySide(board.left.name, [...tree.lefts], [...tree.rights]);
    const pairs = sortedPairs(board.pairs(), this.problem.locked);
    const matching = Array.from(pairs.rows, (row, at) => ({ row, col: pairs.cols[at] }));
    const forest = tree.rights.map((right) => board.link(tree.parentOf(right), right));
    const step: TraceStep = { kind, message, rowDuals, colDuals, matching, rows, cols, forest };
    this.steps.push(step);
    this.overflowed ||= !rowDuals.concat(colDuals).every(Number.isFinite);
    return step;
  }
}
