// In many dimensions no tree helps, and every pair must be looked at. A copy of the points in 16-bit integers gives a
// bound on each squared distance four times as fast as float64, which then has to look at only a few leaves.
import { LEAF_SIZE } from './point-tree.js';

/** The furthest point is this many steps from the centre. Twice that fits 16 bits, and the square of twice that fits 32. */
const STEPS = 16_000;
/** Any share will do in (a − b)² ≥ (1 − share)·a² − b² / share. With this one, both losses are small. */
const SHARE = 2 ** -9;

/**
 * A coarse point is one 32-bit word for its squared length, and then one for every two axes. A leaf has a line of each
 * word.
 */
export const coarseLength = (dimension: number): number => 1 + Math.ceil(dimension / 2);

export class CoarsePoints {
  /** A squared distance is at least `scale` × that of the integers, less `slack`. */
  readonly scale: number;
  readonly slack: number;
  private readonly dimension: number;
  private readonly centre: Float64Array;
  private readonly step: number;
  private readonly words: Int32Array;
  private readonly halves: Int16Array;

  constructor(rows: Float64Array, cols: Float64Array, dimension: number, memory: ArrayBuffer) {
    this.dimension = dimension;
    this.words = new Int32Array(memory);
    this.halves = new Int16Array(memory);
    this.centre = new Float64Array(dimension);
    for (let at = 0; at < cols.length; at += dimension)
      for (let axis = 0; axis < dimension; axis++)
        this.centre[axis] += cols[at + axis] * (dimension / cols.length);
    // The least radius keeps the slack clear of underflow.
    this.step = Math.max(1e-100, this.radiusOf(rows), this.radiusOf(cols)) / STEPS;
    // Rounding moves each of two points by at most half a step along each axis. The 1% covers that of float64.
    this.scale = (1 - SHARE) * this.step ** 2;
    this.slack = (1.01 * dimension * this.step ** 2) / SHARE;
  }

  /** Writes the columns, in the order of the tree, from the word `start` on. */
  writeColumns(cols: Float64Array, order: Int32Array, start: number): void {
    const leafWords = LEAF_SIZE * coarseLength(this.dimension);
    for (const [place, col] of order.entries())
      this.write(
        cols,
        col,
        start + Math.floor(place / LEAF_SIZE) * leafWords + (place % LEAF_SIZE),
        LEAF_SIZE,
        1,
      );
  }

  /** A row's axes are doubled and negated, as |a − b|² = |a|² + |b|² − 2·a·b. */
  writeRow(rows: Float64Array, row: number, start: number): void {
    this.write(rows, row, start, 1, -2);
  }

  private write(points: Float64Array, point: number, start: number, stride: number, factor: number): void {
    const { dimension, centre, step } = this;
    let squared = 0;
    for (let axis = 0; axis < dimension; axis++) {
      const steps = Math.round((points[point * dimension + axis] - centre[axis]) / step);
      this.halves[2 * (start + stride * (1 + (axis >> 1))) + (axis & 1)] = factor * steps;
      squared += steps * steps;
    }
    this.words[start] = squared;
  }

  private radiusOf(points: Float64Array): number {
    const { dimension, centre } = this;
    let largest = 0;
    for (let at = 0; at < points.length; at += dimension) {
      let squared = 0;
      for (let axis = 0; axis < dimension; axis++) {
        const away = points[at + axis] - centre[axis];
        squared += away * away;
      }
      largest = Math.max(largest, squared);
    }
    return Math.sqrt(largest);
  }
}
