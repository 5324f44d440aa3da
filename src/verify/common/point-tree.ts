// A k-d tree over the columns, in the layout that assembly/search.entry.ts reads. How the points are split, and how
// well a plane fits, only changes the speed. A proof needs just three things of a node: its box holds its points,
// none of their duals is above its highest, and none is above its plane.
import type { Control } from '../../model/control.js';

export const LEAF_SIZE = 16;
// These are the offsets of a node's numbers. Its sibling's numbers lie between them.
const TOP_HEAD = 0;
const TOP_REST = 2;
const HEIGHT = 4;
const NODE_HEAD = 6;
const LOW = 0;
const HIGH = 2;
const SLOPE = 4;
const NODE_AXIS = 6;
const POINTS_PER_CHECKPOINT = 4096;
/** Planes are fitted to this many points of a node. */
const SAMPLE = 24;

interface Space {
  points: Float64Array;
  dimension: number;
  /** The number of directions in which a plane may slope: 0 for no planes. */
  freedom: number;
  /**
   * This is 1 under squared distance, where the plane bounds the dual less the squared distance from the centre.
   * Otherwise it is 0.
   */
  curvature: number;
  /** This is more than the relative error of any sum over the axes. */
  epsilon: number;
}

export const leafCountOf = (count: number): number => Math.ceil(count / LEAF_SIZE);
export const leafLength = (dimension: number): number => LEAF_SIZE * (dimension + 2);
export const recordLength = (dimension: number): number => NODE_HEAD + NODE_AXIS * dimension;

/**
 * A leaf has a line of numbers for each axis, then one of heads and one of rests. A node covers a range of leaves, and
 * its two children share a record. The root has the first record, and each record is followed by those under it.
 */
export class PointTree {
  /** The column at each place of the leaves. */
  readonly order: Int32Array;
  private readonly space: Space;
  private readonly leaves: Float64Array;
  private readonly nodes: Float64Array;
  private readonly control: Control;
  private readonly leafCount: number;
  private readonly centre: Float64Array;
  private readonly fit: SlopeFit;
  private random = 1;

  /** With no room in `nodes`, there are only leaves. */
  constructor(space: Space, leaves: Float64Array, nodes: Float64Array, control: Control) {
    const { points, dimension } = space;
    const count = points.length / dimension;
    this.space = space;
    this.leaves = leaves;
    this.nodes = nodes;
    this.control = control;
    this.leafCount = leafCountOf(count);
    this.centre = new Float64Array(dimension);
    this.fit = new SlopeFit(nodes.length > 0 ? dimension : 0);
    this.order = new Int32Array(count).map((_, col) => col);
    if (nodes.length > 0) this.split(0, 1, 0, this.leafCount, new Float64Array(count));
    for (let place = 0; place < count; place++) {
      if (place % POINTS_PER_CHECKPOINT === 0) control.checkpoint();
      const at = this.addressOf(place);
      const from = this.order[place] * dimension;
      for (let axis = 0; axis < dimension; axis++) leaves[at + LEAF_SIZE * axis] = points[from + axis];
    }
  }

  /** `duals` has the heads of the columns' duals, and then their rests. By default all are 0. */
  setDuals(duals: Float64Array | undefined): void {
    const { order, leaves } = this;
    for (let place = 0; place < LEAF_SIZE * this.leafCount; place++) {
      const at = this.addressOf(place) + LEAF_SIZE * this.space.dimension;
      // The spare places of the last leaf get a dual of −∞, so that they are never found.
      const isSpare = place >= order.length;
      leaves[at] = isSpare ? Number.NEGATIVE_INFINITY : (duals?.[order[place]] ?? 0);
      leaves[at + LEAF_SIZE] = isSpare ? 0 : (duals?.[order.length + order[place]] ?? 0);
    }
    if (this.nodes.length > 0) this.cover(0, 1, 0, this.leafCount, -1);
  }

  private addressOf(place: number): number {
    return (place >> 4) * leafLength(this.space.dimension) + (place & 15);
  }

  /** Orders the points of these leaves, and gives boxes to their node and to the records from `record` on. */
  private split(node: number, record: number, first: number, end: number, keys: Float64Array): void {
    const { nodes, order } = this;
    const { points, dimension } = this.space;
    const [start, stop] = [LEAF_SIZE * first, Math.min(LEAF_SIZE * end, order.length)];
    const box = node + NODE_HEAD;
    if (end - first === 1) {
      for (let axis = 0; axis < dimension; axis++) {
        let low = Number.POSITIVE_INFINITY;
        let high = Number.NEGATIVE_INFINITY;
        for (let place = start; place < stop; place++) {
          const coordinate = points[order[place] * dimension + axis];
          if (coordinate < low) low = coordinate;
          if (coordinate > high) high = coordinate;
        }
        nodes[box + NODE_AXIS * axis + LOW] = low;
        nodes[box + NODE_AXIS * axis + HIGH] = high;
      }
      return;
    }
    if ((stop - start) * dimension > POINTS_PER_CHECKPOINT) this.control.checkpoint();
    const middle = (first + end) >> 1;
    const axis = this.widestAxis(start, stop);
    for (let place = start; place < stop; place++) keys[place] = points[order[place] * dimension + axis];
    this.select(keys, start, stop - 1, LEAF_SIZE * middle);
    const children = record * recordLength(dimension);
    this.split(children, record + 1, first, middle, keys);
    this.split(children + 1, record + middle - first, middle, end, keys);
    for (let at = NODE_HEAD; at < recordLength(dimension); at += NODE_AXIS) {
      nodes[node + at + LOW] = Math.min(nodes[children + at + LOW], nodes[children + 1 + at + LOW]);
      nodes[node + at + HIGH] = Math.max(nodes[children + at + HIGH], nodes[children + 1 + at + HIGH]);
    }
  }

  /** The width is judged by a sample of the points, so that one outlier cannot claim every split. */
  private widestAxis(start: number, stop: number): number {
    const { order } = this;
    const { points, dimension } = this.space;
    const step = Math.floor((stop - start) / LEAF_SIZE);
    let widest = 0;
    let widestSpread = -1;
    for (let axis = 0; axis < dimension; axis++) {
      let low = Number.POSITIVE_INFINITY;
      let high = Number.NEGATIVE_INFINITY;
      for (let place = start + (step >> 1); place < stop; place += step) {
        const coordinate = points[order[place] * dimension + axis];
        if (coordinate < low) low = coordinate;
        if (coordinate > high) high = coordinate;
      }
      if (high - low <= widestSpread) continue;
      widest = axis;
      widestSpread = high - low;
    }
    return widest;
  }

  /** Runs Hoare's selection on the places from `first` to `last`. */
  private select(keys: Float64Array, first: number, last: number, rank: number): void {
    const { order } = this;
    for (let left = first, right = last; left < right; ) {
      this.random = (Math.imul(this.random, 1664525) + 1013904223) | 0;
      const pivot = keys[left + Math.floor(((this.random >>> 0) / 2 ** 32) * (right - left + 1))];
      let up = left;
      let down = right;
      while (up <= down) {
        while (keys[up] < pivot) up++;
        while (keys[down] > pivot) down--;
        if (up > down) break;
        const key = keys[up];
        const col = order[up];
        keys[up] = keys[down];
        order[up++] = order[down];
        keys[down] = key;
        order[down--] = col;
      }
      if (rank > down) left = up;
      if (rank < up) right = down;
    }
  }

  /** Gives the nodes of these leaves their highest duals and their planes. `parent` is where that node lies, or -1. */
  private cover(node: number, record: number, first: number, end: number, parent: number): void {
    const { dimension, freedom } = this.space;
    const [start, stop] = [LEAF_SIZE * first, Math.min(LEAF_SIZE * end, this.order.length)];
    if ((stop - start) * dimension > POINTS_PER_CHECKPOINT) this.control.checkpoint();
    this.placeCentre(node, parent);
    if (freedom > 0) this.fitSlopes(start, stop);
    this.liftOver(node, start, stop);
    if (end - first === 1) return;
    const middle = (first + end) >> 1;
    const children = record * recordLength(dimension);
    this.cover(children, record + 1, first, middle, node);
    this.cover(children + 1, record + middle - first, middle, end, node);
  }

  /** The parent's slopes are the first guess. */
  private placeCentre(node: number, parent: number): void {
    const { nodes, centre, fit } = this;
    for (let axis = 0, at = NODE_HEAD; axis < centre.length; axis++, at += NODE_AXIS) {
      centre[axis] = (nodes[node + at + LOW] + nodes[node + at + HIGH]) * 0.5;
      fit.slopes[axis] = parent < 0 ? 0 : nodes[parent + at + SLOPE];
    }
  }

  private fitSlopes(start: number, stop: number): void {
    const { leaves, centre, fit } = this;
    const { dimension, curvature, freedom } = this.space;
    const count = Math.min(SAMPLE, stop - start);
    for (let sample = 0; sample < count; sample++) {
      let at = this.addressOf(start + Math.floor(((sample + 0.5) * (stop - start)) / count));
      let squared = 0;
      for (let axis = 0; axis < dimension; axis++, at += LEAF_SIZE) {
        const away = leaves[at] - centre[axis];
        fit.offsets[axis * SAMPLE + sample] = away;
        squared += away * away;
      }
      fit.heights[sample] = leaves[at] - curvature * squared;
    }
    fit.improve(count, freedom);
  }

  /** Raises the plane until no dual is above it, by more than the rounding of what is summed here. */
  private liftOver(node: number, start: number, stop: number): void {
    const { leaves, nodes, centre } = this;
    const { slopes } = this.fit;
    const { dimension, curvature, epsilon } = this.space;
    let topHead = Number.NEGATIVE_INFINITY;
    let topRest = 0;
    let height = Number.NEGATIVE_INFINITY;
    for (let place = start; place < stop; place++) {
      let at = this.addressOf(place);
      let plane = 0;
      let size = 0;
      for (let axis = 0; axis < dimension; axis++, at += LEAF_SIZE) {
        const away = leaves[at] - centre[axis];
        const tilt = slopes[axis] * away;
        const bend = curvature * away * away;
        plane += tilt + bend;
        size += Math.abs(tilt) + bend;
      }
      const head = leaves[at];
      const rest = leaves[at + LEAF_SIZE];
      // Math.max keeps a NaN, and a node with one excludes nothing by its plane.
      height = Math.max(height, head + rest - plane + epsilon * (size + Math.abs(head) + Math.abs(rest)));
      if (head - topHead <= topRest - rest) continue;
      topHead = head;
      topRest = rest;
    }
    nodes[node + TOP_HEAD] = topHead;
    nodes[node + TOP_REST] = topRest;
    nodes[node + HEIGHT] = height;
    for (let axis = 0; axis < dimension; axis++)
      nodes[node + NODE_HEAD + NODE_AXIS * axis + SLOPE] = slopes[axis];
  }
}

/**
 * Fits slopes by least squares, with conjugate gradients, which leave the slopes alone in directions where the points
 * do not spread.
 */
class SlopeFit {
  readonly slopes: Float64Array;
  /** The sample, axis by axis. */
  readonly offsets: Float64Array;
  readonly heights = new Float64Array(SAMPLE);
  private readonly gradient: Float64Array;
  private readonly direction: Float64Array;
  private readonly change = new Float64Array(SAMPLE);

  constructor(dimension: number) {
    this.slopes = new Float64Array(dimension);
    this.offsets = new Float64Array(SAMPLE * dimension);
    this.gradient = new Float64Array(dimension);
    this.direction = new Float64Array(dimension);
  }

  improve(count: number, steps: number): void {
    const { slopes, offsets, heights, gradient, direction, change } = this;
    centreOn(heights, 0, count);
    for (let axis = 0; axis < slopes.length; axis++) centreOn(offsets, axis * SAMPLE, count);
    this.applyTo(slopes, count);
    for (let at = 0; at < count; at++) heights[at] -= change[at];
    for (let step = 0, before = 0; step < steps; step++) {
      let steepness = 0;
      for (let axis = 0; axis < slopes.length; axis++) {
        let sum = 0;
        for (let at = 0; at < count; at++) sum += offsets[axis * SAMPLE + at] * heights[at];
        gradient[axis] = sum;
        steepness += sum * sum;
      }
      // What is left is rounding, which would tilt the plane at random.
      if (!(steepness > before * 1e-12)) return;
      for (let axis = 0; axis < slopes.length; axis++)
        direction[axis] =
          step === 0 ? gradient[axis] : gradient[axis] + (steepness / before) * direction[axis];
      const length = steepness / this.applyTo(direction, count);
      if (!Number.isFinite(length)) return;
      for (let axis = 0; axis < slopes.length; axis++) slopes[axis] += length * direction[axis];
      for (let at = 0; at < count; at++) heights[at] -= length * change[at];
      before = steepness;
    }
  }

  /** Sets `change` to what these slopes add at each point, and returns the sum of its squares. */
  private applyTo(slopes: Float64Array, count: number): number {
    let squares = 0;
    for (let at = 0; at < count; at++) {
      let sum = 0;
      for (let axis = 0; axis < slopes.length; axis++) sum += slopes[axis] * this.offsets[axis * SAMPLE + at];
      this.change[at] = sum;
      squares += sum * sum;
    }
    return squares;
  }
}

function centreOn(numbers: Float64Array, start: number, count: number): void {
  let sum = 0;
  for (let at = start; at < start + count; at++) sum += numbers[at];
  for (let at = start; at < start + count; at++) numbers[at] -= sum / count;
}
