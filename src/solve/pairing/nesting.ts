import type { Sets } from './instance.js';

/** Tells what the sets add to a pair's reduced cost, in constant time however deep they nest. */
export class Nesting {
  /** The members, so that those of each set stand together. */
  readonly order: number[];
  private readonly places: Int32Array;
  /** For each member, the duals of all its sets. */
  readonly held: Float64Array;
  /** A sparse table: `least[k][p]` is the least that two neighbours share, among the 2^k pairs of neighbours from p on. */
  private readonly least: Float64Array[];

  constructor({ of, parent, duals }: Sets) {
    // The last entry stands for the whole group.
    const all = parent.length;
    const indexOf = (set: number): number => (set < 0 ? all : set);
    const sizes = new Int32Array(all + 1);
    for (const set of of) sizes[indexOf(set)]++;
    for (let set = 0; set < all; set++) sizes[indexOf(parent[set])] += sizes[set];

    const sums = new Float64Array(all + 1);
    const next = new Int32Array(all + 1);
    const withNext = new Float64Array(of.length);
    const take = (set: number, size: number): number => {
      next[set] += size;
      withNext[next[set] - 1] = Math.min(sums[set], withNext[next[set] - 1]);
      return next[set] - size;
    };
    withNext.fill(Infinity);
    for (let set = all - 1; set >= 0; set--) {
      sums[set] = sums[indexOf(parent[set])] + duals[set];
      next[set] = take(indexOf(parent[set]), sizes[set]);
    }
    this.places = of.map((set) => take(indexOf(set), 1));
    this.held = new Float64Array(of.length).map((_, member) => sums[indexOf(of[member])]);
    this.order = new Array<number>(of.length).fill(0);
    for (let member = 0; member < of.length; member++) this.order[this.places[member]] = member;

    this.least = [withNext];
    for (let width = 1; all > 0 && 2 * width < of.length; width *= 2) {
      const below = this.least[this.least.length - 1];
      const level = new Float64Array(below.length - width);
      for (let at = 0; at < level.length; at++) level[at] = Math.min(below[at], below[at + width]);
      this.least.push(level);
    }
  }

  /** The sum of the duals of the sets that hold both. */
  between(a: number, b: number): number {
    if (a === b || this.held[a] === 0) return this.held[a];
    const from = Math.min(this.places[a], this.places[b]);
    const to = Math.max(this.places[a], this.places[b]);
    const level = 31 - Math.clz32(to - from);
    return Math.min(this.least[level][from], this.least[level][to - (1 << level)]);
  }
}
