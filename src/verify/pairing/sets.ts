import { isIndex, mismatch, readList } from '../common/untrusted.js';

/**
 * The sets of a certificate, which are nested or disjoint, as each names one later set that holds it.
 * One more, `root`, holds everyone.
 */
export class Sets {
  readonly root: number;
  readonly parent: Int32Array;
  readonly sizes: Int32Array;
  private readonly of: Int32Array;
  /**
   * Each set lies on a path of steps to the largest child, and this is the top of that path. A member has under log n
   * such paths above it.
   */
  private readonly head: Int32Array;

  constructor(of: unknown, parent: unknown, place: string, memberCount: number) {
    const parents = readList(parent, `${place}.parent`);
    const root = parents.length;
    const read = (list: readonly unknown[], name: string, isLater: boolean): Int32Array =>
      new Int32Array(list.length).map((_, at) => {
        const set = list[at];
        if (set === -1) return root;
        if (isIndex(set, root) && (!isLater || set > at)) return set;
        return mismatch(
          `${place}.${name}[${at}]`,
          set,
          `-1, or a ${isLater ? 'later ' : ''}set below ${root}`,
        );
      });
    this.root = root;
    this.parent = read(parents, 'parent', true);
    this.of = read(readList(of, `${place}.of`, memberCount), 'of', false);
    this.sizes = new Int32Array(root + 1);
    for (const set of this.of) this.sizes[set]++;
    for (let set = 0; set < root; set++) this.sizes[this.parent[set]] += this.sizes[set];
    this.head = new Int32Array(root + 1).fill(root);
    for (let set = root - 1; set >= 0; set--) {
      const above = this.parent[set];
      this.head[set] = 2 * this.sizes[set] > this.sizes[above] ? this.head[above] : set;
    }
  }

  /** Finds the smallest set that holds both members. */
  common(a: number, b: number): number {
    const { head, parent } = this;
    let first = this.of[a];
    let second = this.of[b];
    while (head[first] !== head[second]) {
      if (head[first] < head[second]) first = parent[head[first]];
      else second = parent[head[second]];
    }
    return Math.max(first, second);
  }

  /** Orders the members so that those of each set stand together. */
  order(): Int32Array {
    const next = new Int32Array(this.root + 1);
    for (let set = this.root - 1; set >= 0; set--) {
      next[set] = next[this.parent[set]];
      next[this.parent[set]] += this.sizes[set];
    }
    const order = new Int32Array(this.of.length);
    for (let member = 0; member < order.length; member++) order[next[this.of[member]]++] = member;
    return order;
  }
}
