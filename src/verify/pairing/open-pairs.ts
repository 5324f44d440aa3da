// Goes through the *open* pairs: those that are allowed, and neither chosen nor locked.
import type { Control } from '../../model/control.js';
import type { PointValues } from '../../model/problem.js';
import { allowanceOf, metricOf, pointsAmong } from '../common/metrics.js';
import { PointSearch } from '../common/point-search.js';
import { placeOfPair } from '../common/value-finder.js';
import type { Claim } from './read-claim.js';
import type { Sets } from './sets.js';

/** A pair may be passed over if weight × cost ≥ first[one end] + second[the other] − relief[a set that holds both]. */
export interface Screen {
  /** A cost counts once, or not at all in a ray. */
  weight: number;
  first: Float64Array;
  second: Float64Array;
  sets: Sets;
  relief: Float64Array;
}

/** Returns true if it needs no more pairs. */
export type Visit = (a: number, b: number, cost: number, set: number) => boolean;

const WORK_PER_CHECKPOINT = 100_000;
/**
 * Points are searched in two halves if more than this many of a member's pairs could be passed over only thanks to
 * their sets.
 */
const MOST_EXCUSED = 100;

export class OpenPairs {
  private readonly claim: Claim;
  private readonly control: Control;
  private readonly screen: Screen;
  private readonly visit: Visit;
  private isDone = false;
  private work = 0;

  constructor(claim: Claim, control: Control, screen: Screen, visit: Visit) {
    this.claim = claim;
    this.control = control;
    this.screen = screen;
    this.visit = visit;
  }

  /** Visits, once, each open pair that the screen lets through. */
  run(): void {
    const { values, members } = this.claim.problem;
    if (values.kind === 'points') {
      const order = this.screen.sets.order();
      const classes = this.claim.conditions.classes(members.count, members.count);
      if (!classes) this.searchWithin(values, order);
      // Each class of `same` is searched by itself, in the same order.
      const places = new Int32Array(order.length);
      for (const [place, member] of order.entries()) places[member] = place;
      for (const { rows } of classes ?? [])
        this.searchWithin(
          values,
          Int32Array.from(rows).sort((a, b) => places[a] - places[b]),
        );
      return;
    }
    const { sign } = this.claim;
    const { weight, first, second } = this.screen;
    const { count } = members;
    const [list, cols] = values.kind === 'dense' ? [values.cells] : [values.values, values.cols];
    for (let a = 0; a < count && !this.isDone; a++) {
      const start = values.kind === 'dense' ? a * count + a + 1 : values.rowStart[a];
      const end = values.kind === 'dense' ? (a + 1) * count : values.rowStart[a + 1];
      for (let at = start; at < end; at++) {
        const b = cols ? cols[at] : at - a * count;
        const cost = sign * list[at];
        if (weight * cost < first[a] + second[b]) this.offer(a, b, cost);
      }
      this.addWork(1 + end - start);
    }
  }

  private isExcused(a: number, b: number, cost: number, set: number): boolean {
    const { weight, first, second, relief } = this.screen;
    return weight * cost >= first[a] + second[b] - relief[set];
  }

  private offer(a: number, b: number, cost: number): void {
    const { problem, worst, mates, conditions } = this.claim;
    if (!(cost <= worst) || mates[a] === b || this.isDone || conditions.brokenBy(a, b)) return;
    const set = this.screen.sets.common(a, b);
    if (this.isExcused(a, b, cost, set)) return;
    if (placeOfPair(problem.forbidden, a, b) >= 0 || placeOfPair(problem.locked, a, b) >= 0) return;
    this.isDone = this.visit(a, b, cost, set);
    this.addWork(50);
  }

  private addWork(work: number): void {
    this.work += work;
    if (this.work < WORK_PER_CHECKPOINT) return;
    this.work = 0;
    this.control.checkpoint();
  }

  /**
   * A search knows one dual for each point, and nothing of sets. So it is told the relief that all its pairs share.
   * Where that leaves too many, the members are cut in two at a pivot. As sets stand together, a pair across the cut has
   * the larger of the sets that its two ends share with the pivot: one search takes each case.
   */
  private searchWithin(points: PointValues, members: Int32Array): void {
    if (members.length < 2) return;
    const { sets, relief } = this.screen;
    const shared = sets.common(members[0], members[members.length - 1]);
    if (this.excusedInSample(members, shared) <= MOST_EXCUSED) {
      this.search(
        points,
        members,
        members,
        () => relief[shared],
        (a, b) => a < b,
      );
      return;
    }
    const middle = members.length >> 1;
    const [left, right] = [members.subarray(0, middle), members.subarray(middle)];
    const setOf = (member: number): number => sets.common(member, members[middle]);
    this.search(
      points,
      left,
      right,
      (a) => relief[setOf(a)],
      (a, b) => setOf(a) >= setOf(b),
    );
    this.search(
      points,
      right,
      left,
      (b) => relief[setOf(b)],
      (b, a) => setOf(a) < setOf(b),
    );
    this.searchWithin(points, left);
    this.searchWithin(points, right);
  }

  /**
   * Samples one pair for each member, and counts those that can be passed over only thanks to their sets. It changes
   * only the speed.
   */
  private excusedInSample(members: Int32Array, shared: number): number {
    const { sign, worst, valueAt } = this.claim;
    let excused = 0;
    for (let at = 0; at < members.length && excused <= MOST_EXCUSED; at++) {
      const [a, b] = [members[at], members[Math.floor(((at * Math.SQRT2) % 1) * members.length)]];
      const cost = sign * valueAt(a, b);
      if (cost <= worst && !this.isExcused(a, b, cost, shared))
        excused += +this.isExcused(a, b, cost, this.screen.sets.common(a, b));
    }
    return excused;
  }

  /** The search only narrows the pairs down. Their values come from the plain metric. */
  private search(
    all: PointValues,
    rows: Int32Array,
    cols: Int32Array,
    reliefOf: (member: number) => number,
    takes: (row: number, col: number) => boolean,
  ): void {
    const { sign, worst } = this.claim;
    const { weight, first, second } = this.screen;
    const points = pointsAmong(all, rows, cols);
    const measure = metricOf(points);
    const allowance = allowanceOf(all);
    const found = cols.map((_, col) => col);
    const values = new Float64Array(cols.length);
    const colDuals = new Float64Array(2 * cols.length);
    for (let col = 0; col < cols.length; col++) colDuals[col] = second[cols[col]];
    const search = PointSearch.of(points, sign, this.control);
    try {
      search?.begin({
        weight,
        colDuals,
        aim(row, target) {
          target.worst = worst;
          target.head = first[rows[row]] - reliefOf(rows[row]);
          target.rest = 0;
        },
      });
      for (let row = 0; row < rows.length && !this.isDone; row++) {
        const a = rows[row];
        const head = first[a] - reliefOf(a);
        const count = search ? search.find(row, found) : cols.length;
        measure(row, found, count, values);
        for (let at = 0; at < count; at++) {
          const b = cols[found[at]];
          const cost = sign * values[at] + allowance;
          if (weight * cost < head + second[b] && takes(a, b))
            this.offer(Math.min(a, b), Math.max(a, b), cost);
        }
        this.addWork(1 + count * all.dimension);
      }
    } finally {
      search?.close();
    }
  }
}
