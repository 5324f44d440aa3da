import type { Duals } from '../../model/answer.js';
import type { Control } from '../../model/control.js';
import { MatchproofError } from '../../model/errors.js';
import type { WorkCounters } from '../engine.js';
import { amountAt, type Bounds, hasMinimums } from '../instance/bounds.js';
import { listPairs, transpose } from '../instance/edges.js';
import { withoutIdlePairs } from '../instance/idle.js';
import {
  byRowThenCol,
  type Instance,
  type Link,
  otherSide,
  type SideName,
  type Solution,
} from '../instance/instance.js';
import type { Arithmetic, ArithmeticFor } from './arithmetic.js';

export const FREE = -1;
/** Each cost may be a BigInt on the worker's heap. */
const MOST_PAIRS = 4_000_000;

export interface Shore<N> {
  name: SideName;
  inPlay: boolean[];
  /** The dual of a vertex that stays unmatched. */
  penalties: N[];
  duals: N[];
  mates: number[];
}

/**
 * What both textbook methods work on: a graph, a matching, and duals in the `min` form, where a pair's two duals
 * never add up to more than its cost. `left` is the paper's L: the side that must be filled, or else the rows.
 */
export class Board<N extends number | bigint> {
  readonly math: Arithmetic<N>;
  readonly left: Shore<N>;
  readonly right: Shore<N>;
  /** Whether all of `left` must be matched, and whether all of `right` must be too. */
  readonly mustFill: boolean;
  readonly isPerfect: boolean;
  /** Left vertex v has the edges from `edgeStart[v]` up to `edgeStart[v + 1]`. */
  readonly edgeStart: Int32Array;
  readonly ends: Int32Array;
  readonly costs: N[];

  constructor(instance: Instance, arithmeticFor: ArithmeticFor<N>, control: Control) {
    const { rows, cols, start } = instance;
    const leftName = hasMinimums(cols) && !hasMinimums(rows) ? 'cols' : 'rows';
    const byRow = listPairs(withoutIdlePairs(instance), control);
    if (byRow.values.length > MOST_PAIRS) {
      const detail = `The textbook algorithms take at most ${MOST_PAIRS} allowed pairs, and this problem has ${byRow.values.length}. Use algorithm "auto".`;
      throw new MatchproofError('too_large', detail);
    }
    control.reserve(60 * byRow.values.length);
    const edges = leftName === 'rows' ? byRow : transpose(byRow, cols.count);
    const penaltiesOf = ({ count, min, penalty }: Bounds): number[] =>
      Array.from({ length: count }, (_, vertex) =>
        amountAt(min, vertex) > 0 ? 0 : amountAt(penalty, vertex),
      );
    const hints = start ? [start.rowDuals, start.colDuals].map((duals) => duals.filter(Number.isFinite)) : [];
    const math = arithmeticFor([edges.values, penaltiesOf(rows), penaltiesOf(cols), ...hints]);
    const shoreOf = (name: SideName): Shore<N> => {
      const penalties = penaltiesOf(instance[name]).map(math.of);
      const inPlay = penalties.map((_, vertex) => amountAt(instance[name].max, vertex) > 0);
      return { name, inPlay, penalties, duals: [...penalties], mates: penalties.map(() => FREE) };
    };
    this.math = math;
    this.left = shoreOf(leftName);
    this.right = shoreOf(otherSide(leftName));
    this.mustFill = hasMinimums(instance[leftName]);
    this.isPerfect = hasMinimums(rows) && hasMinimums(cols);
    this.edgeStart = edges.rowStart;
    this.ends = edges.cols;
    this.costs = Array.from(edges.values, math.of);
  }

  /** The dual at which an edge's left vertex would make it tight. */
  reach(edge: number): N {
    return this.math.subtract(this.costs[edge], this.right.duals[this.ends[edge]]);
  }

  /** The highest feasible dual of a left vertex, if it has an edge. */
  highestDual(vertex: number): N | undefined {
    let highest: N | undefined;
    for (let edge = this.edgeStart[vertex]; edge < this.edgeStart[vertex + 1]; edge++) {
      const reach = this.reach(edge);
      if (highest === undefined || reach < highest) highest = reach;
    }
    return highest;
  }

  freeLeft(): number[] {
    const { mates, inPlay } = this.left;
    const free: number[] = [];
    for (let vertex = 0; vertex < mates.length; vertex++)
      if (inPlay[vertex] && mates[vertex] === FREE) free.push(vertex);
    return free;
  }

  match(left: number, right: number): void {
    this.left.mates[left] = right;
    this.right.mates[right] = left;
  }

  /** Swaps the pairs along the alternating path that ends in `end`, and gives them, from its root on. */
  flipPath(end: number, parentOf: (right: number) => number): Link[] {
    const path: Link[] = [];
    for (let right = end; right !== FREE; ) {
      const left = parentOf(right);
      const former = this.left.mates[left];
      path.push(this.link(left, right));
      if (former !== FREE) path.push(this.link(left, former));
      this.match(left, right);
      right = former;
    }
    return path.reverse();
  }

  link(left: number, right: number): Link {
    return this.left.name === 'rows' ? { row: left, col: right } : { row: right, col: left };
  }

  /** What belongs to the left and to the right, as what belongs to the rows and to the columns. */
  bySide<T>(ofLeft: T, ofRight: T): [T, T] {
    return this.left.name === 'rows' ? [ofLeft, ofRight] : [ofRight, ofLeft];
  }

  pairs(): Link[] {
    return this.left.mates
      .flatMap((mate, left) => (mate === FREE ? [] : [this.link(left, mate)]))
      .sort(byRowThenCol);
  }

  /** Moves `level` out of the left duals and into the size dual. */
  solution(level: N, work: WorkCounters): Solution {
    const { math, left, right } = this;
    const leftDuals = left.duals.map((dual, vertex) => {
      const lowered = math.subtract(dual, level);
      const isCapped = !this.mustFill && (left.mates[vertex] === FREE || lowered > left.penalties[vertex]);
      return math.toFloat(isCapped ? left.penalties[vertex] : lowered);
    });
    const [rowDuals, colDuals] = this.bySide(leftDuals, right.duals.map(math.toFloat));
    return {
      status: 'optimal',
      pairs: this.pairs(),
      rowDuals,
      colDuals,
      sizeDual: math.toFloat(level),
      work,
    };
  }

  /**
   * The ray of left vertices that reach only `rights`. With size dual 0 it says that they cannot all be matched,
   * and with 1 that the other left vertices and `rights` cover every pair.
   */
  ray(lefts: number[], rights: number[], sizeDual: 0 | 1): Duals {
    const leftDuals = this.left.duals.map(() => 0 - sizeDual);
    const rightDuals = this.right.inPlay.map((inPlay): number => (inPlay ? 0 : -1));
    for (const left of lefts) leftDuals[left]++;
    for (const right of rights) rightDuals[right] = -1;
    const [rowDuals, colDuals] = this.bySide(leftDuals, rightDuals);
    return { rowDuals, colDuals, sizeDual };
  }
}
