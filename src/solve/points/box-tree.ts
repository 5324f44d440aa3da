import type { Meter } from '../sparse/meter.js';
import type { Regions } from './regions.js';

const LEAF_POINTS = 16;

/** A k-d tree over the columns, with a bounding box at each node. Node n has the children 2n and 2n + 1. */
export class BoxTree {
  /** The columns that the last `collect` found. */
  readonly found: Int32Array;
  /** Boxes tested and columns found, in all. */
  effort = 0;
  private readonly regions: Regions;
  private readonly order: Int32Array;
  private readonly firstLeaf: number;
  private readonly boxes: Float64Array;
  private readonly stack = new Int32Array(64);

  constructor(regions: Regions, meter: Meter) {
    const { cols, dimension } = regions.space;
    const count = cols.length / dimension;
    this.regions = regions;
    this.found = new Int32Array(count);
    this.order = this.found.map((_, col) => col);
    this.firstLeaf = 2 ** Math.max(0, Math.ceil(Math.log2(count / LEAF_POINTS)));
    this.boxes = new Float64Array(4 * this.firstLeaf * dimension);
    const keys = new Float64Array(count);
    for (let width = this.firstLeaf, node = 1; width >= 1; width /= 2) {
      for (let leaf = 0; leaf < this.firstLeaf; leaf += width, node++) {
        const [from, to] = [this.leafStart(leaf), this.leafStart(leaf + width)];
        const axis = this.enclose(node, from, to);
        meter.visit((to - from) * dimension);
        if (width === 1) continue;
        for (let at = from; at < to; at++) keys[at] = cols[this.order[at] * dimension + axis];
        partition(keys, this.order, from, to - 1, this.leafStart(leaf + width / 2));
      }
    }
  }

  /** Lists the columns of every leaf that touches the row's region, and returns how many they are. */
  collect(row: number): number {
    const { stack, firstLeaf, regions, boxes, found, order } = this;
    const boxLength = 2 * regions.space.dimension;
    let count = 0;
    stack[0] = 1;
    for (let depth = 1; depth > 0; this.effort++) {
      const node = stack[--depth];
      if (!regions.touches(row, boxes, node * boxLength)) continue;
      if (node < firstLeaf) {
        stack[depth++] = 2 * node;
        stack[depth++] = 2 * node + 1;
        continue;
      }
      const end = this.leafStart(node - firstLeaf + 1);
      for (let at = this.leafStart(node - firstLeaf); at < end; at++) found[count++] = order[at];
    }
    this.effort += count;
    return count;
  }

  private leafStart(leaf: number): number {
    return Math.floor((leaf * this.order.length) / this.firstLeaf);
  }

  /** Sets the node's box, and returns its longest axis. */
  private enclose(node: number, from: number, to: number): number {
    const { cols, dimension } = this.regions.space;
    let longestAxis = 0;
    let longest = 0;
    for (let axis = 0; axis < dimension; axis++) {
      let least = Infinity;
      let greatest = -Infinity;
      for (let at = from; at < to; at++) {
        const coordinate = cols[this.order[at] * dimension + axis];
        if (coordinate < least) least = coordinate;
        if (coordinate > greatest) greatest = coordinate;
      }
      this.boxes[2 * node * dimension + axis] = least;
      this.boxes[(2 * node + 1) * dimension + axis] = greatest;
      if (greatest - least > longest) [longestAxis, longest] = [axis, greatest - least];
    }
    return longestAxis;
  }
}

/** A poor split only widens the boxes, so the search for the median may give up rather than go quadratic. */
const MOST_PARTITION_ROUNDS = 40;

/** Hoare's selection: no key before `middle` is greater than a key from there on. */
function partition(keys: Float64Array, items: Int32Array, first: number, last: number, middle: number): void {
  for (let low = first, high = last, round = 0; low < high && round < MOST_PARTITION_ROUNDS; round++) {
    const pivot = keys[low + ((Math.imul(round + low + 1, 0x9e3779b1) >>> 0) % (high - low + 1))];
    let left = low;
    let right = high;
    while (left <= right) {
      while (keys[left] < pivot) left++;
      while (keys[right] > pivot) right--;
      if (left > right) break;
      const key = keys[left];
      const item = items[left];
      keys[left] = keys[right];
      items[left++] = items[right];
      keys[right] = key;
      items[right--] = item;
    }
    if (right < middle) low = left;
    if (middle < left) high = right;
  }
}
