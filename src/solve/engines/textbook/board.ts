import { MatchproofError } from '../../../model/errors.js';
import type { PairList } from '../../../model/problem.js';
import { Scale } from '../../core/exact-numbers.js';
import {
  amountAt,
  bySide,
  type Duals,
  type Instance,
  leastPairs,
  otherSide,
  type Side,
  type SideName,
  type Solution,
  sortedPairs,
} from '../../core/instance.js';
import { filterEdges, transpose } from '../../core/rows.js';
import type { Workspace } from '../../core/workspace.js';

export const FREE = -1;
/** Each cost may be a BigInt on the worker's heap. */
const MOST_PAIRS = 4_000_000;

/** A pair, as a trace lists it. */
export interface Link {
  row: number;
  col: number;
}

interface BoardSide<N> {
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
  readonly left: BoardSide<N>;
  readonly right: BoardSide<N>;
  /** Whether all of `left` must be matched, and whether all of `right` must be too. */
  readonly mustFill: boolean;
  readonly isPerfect: boolean;
  /** Left vertex v has the edges from `edgeStart[v]` up to `edgeStart[v + 1]`. */
  readonly edgeStart: Int32Array;
  readonly ends: Int32Array;
  readonly costs: N[];

  constructor(instance: Instance, arithmeticFor: ArithmeticFor<N>, space: Workspace) {
    const { rows, cols, start } = instance;
    const leftName = leastPairs(cols) > 0 && leastPairs(rows) === 0 ? 'cols' : 'rows';
    const all = instance.costs.toEdges(space);
    const byRow = filterEdges(
      all,
      (row, edge) => amountAt(rows.max, row) * amountAt(cols.max, all.cols[edge]) > 0,
      space,
    );
    if (byRow.values.length > MOST_PAIRS) {
      const detail = `The textbook algorithms take at most ${MOST_PAIRS} allowed pairs, and this problem has ${byRow.values.length}. Use algorithm "auto".`;
      throw new MatchproofError('too_large', detail);
    }
    space.reserve(60 * byRow.values.length);
    const edges = leftName === 'rows' ? byRow : transpose(byRow, cols.count, space);
    const penaltiesOf = ({ count, min, penalty }: Side): number[] =>
      Array.from({ length: count }, (_, vertex) =>
        amountAt(min, vertex) > 0 ? 0 : amountAt(penalty, vertex),
      );
    const hints = start ? [start.rowDuals, start.colDuals].map((duals) => duals.filter(Number.isFinite)) : [];
    const math = arithmeticFor([edges.values, penaltiesOf(rows), penaltiesOf(cols), ...hints]);
    const sideOf = (name: SideName): BoardSide<N> => {
      const penalties = penaltiesOf(instance[name]).map(math.of);
      const inPlay = penalties.map((_, vertex) => amountAt(instance[name].max, vertex) > 0);
      return { name, inPlay, penalties, duals: [...penalties], mates: penalties.map(() => FREE) };
    };
    this.math = math;
    this.left = sideOf(leftName);
    this.right = sideOf(otherSide(leftName));
    this.mustFill = leastPairs(instance[leftName]) > 0;
    this.isPerfect = leastPairs(rows) > 0 && leastPairs(cols) > 0;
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

  pairs(): PairList {
    const { name, mates } = this.left;
    const matched = [...mates.keys()].filter((left) => mates[left] !== FREE);
    return sortedPairs(
      bySide(
        name,
        matched,
        matched.map((left) => mates[left]),
      ),
    );
  }

  private duals(left: number[], right: number[], sizeDual: number): Duals {
    const { rows, cols } = bySide(this.left.name, Float64Array.from(left), Float64Array.from(right));
    return { rowDuals: rows, colDuals: cols, sizeDual };
  }

  /** Moves `level` out of the left duals and into the size dual. */
  solution(level: N): Solution {
    const { math, left, right } = this;
    const leftDuals = left.duals.map((dual, vertex) => {
      const lowered = math.subtract(dual, level);
      const isCapped = !this.mustFill && (left.mates[vertex] === FREE || lowered > left.penalties[vertex]);
      return math.toFloat(isCapped ? left.penalties[vertex] : lowered);
    });
    const duals = this.duals(leftDuals, right.duals.map(math.toFloat), math.toFloat(level));
    return { status: 'optimal', pairs: this.pairs(), ...duals };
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
    return this.duals(leftDuals, rightDuals, sizeDual);
  }
}

/** The textbook methods only add, subtract and compare, so they run on floats and on exact numbers alike. */
interface Arithmetic<N extends number | bigint> {
  zero: N;
  of(value: number): N;
  toFloat(value: N): number;
  add(a: N, b: N): N;
  subtract(a: N, b: N): N;
}

/** Makes an arithmetic that can hold all of `values`. */
type ArithmeticFor<N extends number | bigint> = (values: Iterable<number>[]) => Arithmetic<N>;

const FLOATS: Arithmetic<number> = {
  zero: 0,
  of: (value) => value,
  toFloat: (value) => value,
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
};

export const inFloats: ArithmeticFor<number> = () => FLOATS;

export const inExactNumbers: ArithmeticFor<bigint> = (values) => {
  const scale = new Scale();
  for (const list of values) for (const value of list) scale.admit(value);
  return {
    zero: 0n,
    of: (value) => scale.toExact(value),
    toFloat: (value) => scale.toFloat(value),
    add: (a, b) => a + b,
    subtract: (a, b) => a - b,
  };
};
