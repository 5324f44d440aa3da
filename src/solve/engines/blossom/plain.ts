// Edmonds' algorithm at its plainest, in BigInt: the fallback for pairing, and the reference in tests.
//
// Every single member is the root of a tree, and has the dual penalty + `level`. A pass over all edges acts on the tight
// ones. If there is none, the level rises until there is. So each pairing on the way is the best of its size, with
// twice the level as its size dual. Numbers are held doubled, which keeps them whole.
import { floatParts, Scale } from '../../core/exact-numbers.js';
import type { CompressedRows } from '../../core/rows.js';
import type { Workspace } from '../../core/workspace.js';
import { OutOfRange } from '../../explain/out-of-range.js';
import {
  type Barrier,
  type Paired,
  type PairingEngine,
  REST,
  reversed,
  SEPARATOR,
} from '../../pairing/instance.js';

/** An edge, from a member of the blossom that holds it. */
type Link = [own: number, other: number];

/** A member, or an odd cycle of blossoms in which `links[i]` joins `children[i]` to the next. */
interface Blossom {
  members: number[];
  children: Blossom[];
  links: Link[];
  dual: bigint;
  /** The pair that leaves the blossom, whose other end is -1 if there is none. The pairs inside follow from it. */
  mate: Link;
  /** Only a blossom in a tree has a label. An odd one hangs from its parent by `via`, and an even one by its mate. */
  label?: { root: number; via?: Link };
}

interface Edge {
  a: number;
  b: number;
  cost: bigint;
}

/** A BigInt sum takes about as long as this many reads. */
const VISITS_PER_EDGE = 8;

const turned = ([own, other]: Link): Link => [other, own];
const isEven = ({ label }: Blossom): boolean => label !== undefined && !label.via;
const isOdd = ({ label }: Blossom): boolean => label?.via !== undefined;

class Forest {
  pairCount = 0;
  level = 0n;
  private readonly edges: Edge[];
  private readonly duals: bigint[];
  /** The outermost blossom of each member. */
  private readonly top: Blossom[];
  private readonly space: Workspace;

  constructor(edges: Edge[], penalty: bigint[], space: Workspace) {
    this.edges = edges;
    this.space = space;
    for (const { a, b, cost } of edges) {
      const tight = (cost - penalty[a] - penalty[b]) / 2n;
      if (tight < this.level) this.level = tight;
    }
    this.duals = penalty.map((amount) => amount + this.level);
    this.top = penalty.map((_, root) => ({
      members: [root],
      children: [],
      links: [],
      dual: 0n,
      mate: [root, -1],
      label: { root },
    }));
  }

  /** Grows the trees until there are `wanted` pairs, or the level is at `ceiling`, or no more pairs exist. */
  grow(wanted: number, ceiling?: bigint): void {
    while (this.pairCount < wanted && this.level !== ceiling) {
      let step = ceiling === undefined ? undefined : ceiling - this.level;
      const limitTo = (room: bigint): void => {
        if (step === undefined || room < step) step = room;
      };
      for (const edge of this.edges) {
        const room = this.inspect(edge);
        if (room !== undefined) limitTo(room);
        if (this.pairCount === wanted) return;
        this.space.visit(VISITS_PER_EDGE);
      }
      const tops = new Set(this.top);
      for (const blossom of tops) {
        if (!isOdd(blossom) || blossom.children.length === 0) continue;
        limitTo(blossom.dual / 2n);
        if (blossom.dual === 0n) this.expand(blossom);
      }
      this.space.visit(VISITS_PER_EDGE * this.top.length);
      if (step === undefined) return;
      if (step > 0n) this.raise(tops, step);
    }
  }

  /** Gives the proof that no more pairs exist, once `grow` has found that. */
  barrier(): Barrier {
    return Int32Array.from(this.top, (top) => (isEven(top) ? top.members[0] : isOdd(top) ? SEPARATOR : REST));
  }

  /** Opens every blossom. The duals are those that go with a size dual of twice `level`. */
  finish(level: bigint, toFloats: (doubled: bigint) => number[]): Paired {
    const mates = new Int32Array(this.top.length);
    const of = new Int32Array(mates.length);
    const parent: number[] = [];
    const ofSets: number[][] = [];
    const waiting = [...new Set(this.top)].map((blossom) => ({ blossom, set: -1 }));
    for (const { blossom, set } of waiting) {
      if (blossom.children.length === 0) {
        [mates[blossom.mate[0]], of[blossom.mate[0]]] = [blossom.mate[1], set];
        continue;
      }
      this.open(blossom);
      const own = blossom.dual > 0n ? parent.push(set) - 1 : set;
      if (own !== set) ofSets.push(toFloats(blossom.dual));
      for (const child of blossom.children) waiting.push({ blossom: child, set: own });
    }
    const ofMembers = this.duals.map((dual) => toFloats(dual - level));
    const ofSize = toFloats(2n * level);
    const length = [...ofMembers, ...ofSets, ofSize].reduce((most, parts) => Math.max(most, parts.length), 1);
    const [duals, ...rests] = Array.from({ length }, (_, at) => {
      const partsOf = (lists: number[][]): Float64Array =>
        Float64Array.from(lists, (parts) => parts[at] ?? 0);
      const sets = reversed({ of, parent: Int32Array.from(parent), duals: partsOf(ofSets) });
      return { duals: partsOf(ofMembers), sizeDual: ofSize[at] ?? 0, sets };
    });
    return { status: 'optimal', mates, ...duals, rests };
  }

  /** Gives how far the level may rise before the edge is tight, and acts on it if that is 0. */
  private inspect({ a, b, cost }: Edge): bigint | undefined {
    const [own, other] = isEven(this.top[a]) ? [a, b] : [b, a];
    const [from, to] = [this.top[own], this.top[other]];
    if (from === to || !from.label || isOdd(from) || isOdd(to)) return undefined;
    const slack = cost - this.duals[a] - this.duals[b];
    if (slack > 0n) return to.label ? slack / 2n : slack;
    const { root } = from.label;
    if (!to.label) {
      to.label = { root, via: [other, own] };
      this.top[to.mate[1]].label = { root };
    } else if (to.label.root === root) this.shrink([own, other]);
    else this.augment([own, other], [root, to.label.root]);
    return 0n;
  }

  private raise(tops: Set<Blossom>, step: bigint): void {
    this.level += step;
    for (const blossom of tops) {
      if (!blossom.label) continue;
      const change = isEven(blossom) ? step : -step;
      blossom.dual += 2n * change;
      for (const member of blossom.members) this.duals[member] += change;
    }
  }

  /** The blossoms from that of a member up to the root, each with the link to the next. */
  private pathUp(member: number): { blossom: Blossom; up: Link }[] {
    const path = [];
    for (let at = member; at >= 0; ) {
      const blossom = this.top[at];
      const up = blossom.label?.via ?? blossom.mate;
      path.push({ blossom, up });
      at = up[1];
    }
    this.space.visit(path.length);
    return path;
  }

  private pair(link: Link): void {
    this.top[link[0]].mate = link;
    this.top[link[1]].mate = turned(link);
  }

  private augment(link: Link, roots: number[]): void {
    for (const { blossom, up } of link.flatMap((end) => this.pathUp(end))) if (isOdd(blossom)) this.pair(up);
    this.pair(link);
    for (const top of this.top) if (top.label && roots.includes(top.label.root)) top.label = undefined;
    this.space.visit(this.top.length);
    this.pairCount++;
  }

  private shrink(link: Link): void {
    const [left, right] = link.map((end) => this.pathUp(end));
    let base = this.top[link[0]];
    while (left.length > 0 && left.at(-1)?.blossom === right.at(-1)?.blossom) {
      base = left[left.length - 1].blossom;
      left.pop();
      right.pop();
    }
    left.reverse();
    const children = [base, ...[...left, ...right].map(({ blossom }) => blossom)];
    const links = [...left.map(({ up }) => turned(up)), link, ...right.map(({ up }) => up)];
    const members = children.flatMap((child) => child.members);
    const blossom = { members, children, links, dual: 0n, mate: base.mate, label: base.label };
    for (const member of members) this.top[member] = blossom;
    this.space.visit(members.length);
  }

  /** Makes the children outermost, with no labels, and pairs them. Gives the position of the one that has the mate. */
  private open({ members, children, links, mate }: Blossom): number {
    for (const child of children) {
      child.label = undefined;
      for (const member of child.members) this.top[member] = child;
    }
    const base = children.indexOf(this.top[mate[0]]);
    children[base].mate = mate;
    for (let step = 1; step < links.length; step += 2) this.pair(links[(base + step) % links.length]);
    this.space.visit(members.length);
    return base;
  }

  /** The way round the cycle that has an even length stays in the tree. */
  private expand(blossom: Blossom): void {
    const { children, links, label } = blossom;
    if (!label?.via) return;
    const { length } = children;
    const base = this.open(blossom);
    let at = children.indexOf(this.top[label.via[0]]);
    const step = ((at - base + length) % length) % 2 === 1 ? 1 : length - 1;
    children[at].label = label;
    while (at !== base) {
      const even = (at + step) % length;
      at = (even + step) % length;
      children[even].label = { root: label.root };
      children[at].label = { root: label.root, via: step === 1 ? turned(links[even]) : links[at] };
    }
  }
}

function listed({ rowStart, cols, values }: CompressedRows, toExact: (cost: number) => bigint): Edge[] {
  const edges: Edge[] = [];
  for (let a = 0; a + 1 < rowStart.length; a++)
    for (let at = rowStart[a]; at < rowStart[a + 1]; at++)
      edges.push({ a, b: cols[at], cost: toExact(values[at]) });
  return edges;
}

/** An object, with an integer of up to 2100 bits. */
const BYTES_PER_ITEM = 400;

export const solvePlainly: PairingEngine = (edges, { penalty, size }, space) =>
  space.scope(() => {
    space.enter('exact');
    space.reserve(BYTES_PER_ITEM * (edges.cols.length + 2 * penalty.length));
    const most = penalty.length >> 1;
    let wanted = typeof size === 'number' ? size : most;
    let barrier: Barrier | undefined;
    if (size !== 'any') {
      const counting = new Forest(
        listed(edges, () => 0n),
        Array.from(penalty, () => 0n),
        space,
      );
      counting.grow(wanted);
      if (counting.pairCount < wanted) barrier = counting.barrier();
      if (barrier && size !== 'maximum') return { status: 'infeasible', barrier };
      wanted = counting.pairCount;
    }

    const scale = new Scale();
    for (const amounts of [edges.values, penalty]) for (const amount of amounts) scale.admit(amount);
    const doubled = (amount: number): bigint => 2n * scale.toExact(amount);
    const charges = Array.from(penalty, (amount) => (size === 'full' ? 0n : doubled(amount)));
    const forest = new Forest(listed(edges, doubled), charges, space);
    forest.grow(size === 'any' ? Infinity : wanted, size === 'any' ? 0n : undefined);
    // With nobody single, any higher level serves too, and a large penalty is best kept out of the duals.
    const isFree = size === 'full' || (2 * wanted === penalty.length && forest.level < 0n);
    const halved = (value: bigint): number[] =>
      floatParts(value).map((part) => {
        const half = part % 2n === 0n ? scale.toFloat(part / 2n) : scale.toFloat(part) / 2;
        // Half of the smallest float is no float.
        const isRounded = part % 2n !== 0n && 2 * half !== scale.toFloat(part);
        if (isRounded || !Number.isFinite(half)) throw new OutOfRange('proof');
        return half;
      });
    return { ...forest.finish(isFree ? 0n : forest.level, halved), barrier };
  });
