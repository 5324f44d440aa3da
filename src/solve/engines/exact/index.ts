// The exact engine: any instance whose quotas do not cross, slowly, in BigInt. It is the fallback.
//
// Method. The instance is a least-cost circulation: from a source through a tree of the rows' side, over the pairs,
// and through a tree of the columns' side to a sink. Successive shortest paths with potentials (Edmonds and Karp 1972)
// balance it, and then bring it to its size. Float64 duals are found afterwards, as near 0 as the chosen pairs allow.
// Where none are fine enough, each exact dual is given as a sum of floats.
//
// Invariant. Every arc with room has a reduced cost of at least 0, so the flow is optimal once it balances.
import { floatParts } from '../../core/exact-numbers.js';
import { ExactHeap } from '../../core/heap.js';
import { type Duals, type Engine, infeasible, type Outcome } from '../../core/instance.js';
import { OutOfRange } from '../../explain/out-of-range.js';
import { floatDuals } from './float-duals.js';
import { Network } from './network.js';

export const solveExactly: Engine = (instance, space) =>
  space.scope((): Outcome => {
    const { size } = instance;
    space.enter('exact');
    const network = new Network(instance, space);
    const flow = new Circulation(network);
    const unbalanced = flow.balance();
    if (unbalanced) return infeasible(unbalanced);
    const stop =
      size === 'any' ? undefined : flow.resize((size === 'maximum' ? Infinity : size) - network.size());
    if (stop && size !== 'maximum') return infeasible(stop);

    const found = floatDuals(network, flow.potential);
    const [duals, ...rests] = found ? [found] : dualsInParts(network, flow.potential);
    return { status: 'optimal', ...network.chosenPairs(), ...duals, rests, sizeProof: stop };
  });

/** The exact duals, as sums of floats. */
function dualsInParts(network: Network, potentials: bigint[]): Duals[] {
  const parts: Duals[] = [];
  for (let hasMore = true; hasMore; ) {
    hasMore = false;
    const nextPart = (dual: bigint): number => {
      const all = floatParts(dual);
      hasMore ||= all.length > parts.length + 1;
      const part = network.scale.toFloat(all[parts.length] ?? 0n);
      if (Number.isFinite(part)) return part;
      throw new OutOfRange(Number.isFinite(network.total()) ? 'proof' : 'total');
    };
    parts.push(network.dualsOf(potentials, nextPart));
    network.tick(potentials.length);
  }
  return parts;
}

/** This stands in the place of an edge for the arc between a node and its parent, or between the source and the sink. */
const TREE_ARC = -1;

interface Step {
  distance: bigint;
  from: number;
  edge: number;
}

class Circulation {
  readonly potential: bigint[];
  private readonly network: Network;
  private readonly excess: number[];
  private sizeIsFree = true;

  constructor(network: Network) {
    const { nodes, source, sink, rowCount, vertexCount } = network;
    this.network = network;
    this.potential = new Array<bigint>(sink + 1).fill(0n);
    this.excess = new Array<number>(sink + 1).fill(0);
    for (let col = rowCount; col < vertexCount; col++) this.setPotential(col, network.nextStep(col));
    for (let row = 0; row < rowCount; row++) this.priceRow(row);
    const transfer = (from: number, to: number, amount: number): void => {
      this.excess[from] -= amount;
      this.excess[to] += amount;
    };
    for (const [tail, head] of network.lockedEnds) transfer(tail, head, 1);
    for (const [node, { side, parent, load }] of nodes.entries()) {
      if (side === 'rows') transfer(parent, node, load);
      else transfer(node, parent, load);
    }
    // While the size is free the source and the sink act as one, and the sink keeps the books of both.
    transfer(source, sink, this.excess[source]);
  }

  /** Meets all bounds with any number of pairs, or gives the ray that shows it impossible. */
  balance(): Duals | undefined {
    for (let node = 0; node < this.excess.length; node++) {
      while (this.excess[node] > 0) {
        const ray = this.augmentFrom(node);
        if (ray) return ray;
      }
    }
    return undefined;
  }

  /** Adds or drops `change` pairs at the least cost. If it cannot, it goes as far as it can, and gives the ray that stops it. */
  resize(change: number): Duals | undefined {
    const { source, sink } = this.network;
    this.sizeIsFree = false;
    this.excess[source] = change;
    this.excess[sink] = -change;
    return this.balance();
  }

  private subtree(node: number): number[] {
    return [node, ...this.network.children[node].flatMap((child) => this.subtree(child))];
  }

  private setPotential(vertex: number, potential: bigint): void {
    for (const node of this.subtree(vertex)) this.potential[node] = potential;
  }

  /** A potential under which no edge of the row is negative. It starts with every unit of load that gains by that. */
  private priceRow(row: number): void {
    const { network, potential } = this;
    const node = network.nodes[row];
    let dual = network.nextStep(row);
    for (const end of this.subtree(row)) {
      network.forEachEdgeAt(end, (edge, other) => {
        const room = network.cost(edge) - potential[other];
        if (room < dual) dual = room;
      });
    }
    while (node.load < node.max && network.nextStep(row) > dual) node.load += network.roomToRise(row);
    this.setPotential(row, -dual);
  }

  private forEachArc(from: number, visit: (to: number, cost: bigint, edge: number) => void): void {
    const { network } = this;
    const { nodes, source, sink } = network;
    const visitTreeArc = (node: number, to: number): void => {
      if (this.roomOn(from, to, TREE_ARC) > 0)
        visit(to, this.raisesLoad(node, to) ? -network.nextStep(node) : network.lastStep(node), TREE_ARC);
    };
    if (from < source) {
      const isTail = nodes[from].side === 'rows';
      network.forEachEdgeAt(from, (edge, other) => {
        if (this.roomOn(from, other, edge) > 0)
          visit(other, isTail ? network.cost(edge) : -network.cost(edge), edge);
      });
      visitTreeArc(from, nodes[from].parent);
    } else if (this.sizeIsFree) {
      visit(from === source ? sink : source, 0n, TREE_ARC);
      // The search is about to end at the sink, at no further cost.
      if (this.excess[sink] < 0) return;
    }
    for (const child of network.children[from]) visitTreeArc(child, child);
    network.tick(network.children[from].length);
  }

  /** Flow runs down the rows' tree, and up the columns'. */
  private raisesLoad(node: number, to: number): boolean {
    return (this.network.nodes[node].side === 'rows') === (to === node);
  }

  /** The lower end of a tree arc. The arc between the source and the sink has none. */
  private childOf(from: number, to: number): number | undefined {
    const { nodes } = this.network;
    return nodes[from]?.parent === to ? from : nodes[to] && to;
  }

  private roomOn(from: number, to: number, edge: number): number {
    const { network } = this;
    if (edge !== TREE_ARC)
      return network.nodes[from].side === 'rows'
        ? network.capacity[edge] - network.flow[edge]
        : network.flow[edge];
    const node = this.childOf(from, to);
    if (node === undefined) return Infinity;
    return this.raisesLoad(node, to) ? network.roomToRise(node) : network.roomToFall(node);
  }

  /** Dijkstra's search for the nearest node that lacks flow. */
  private augmentFrom(root: number): Duals | undefined {
    const { potential, excess } = this;
    const nodeCount = excess.length;
    const steps = new Map<number, Step>([[root, { distance: 0n, from: root, edge: TREE_ARC }]]);
    const settled = new Map<number, Step>();
    const heap = new ExactHeap<bigint>();
    heap.push(0n, root);
    while (!heap.isEmpty) {
      const node = heap.pop() % nodeCount;
      const step = steps.get(node);
      if (!step || settled.has(node)) continue;
      settled.set(node, step);
      if (excess[node] < 0) {
        for (const [near, { distance }] of settled) potential[near] += distance - step.distance;
        this.push(root, node, settled);
        return undefined;
      }
      const base = step.distance + potential[node];
      this.forEachArc(node, (to, cost, edge) => {
        const distance = base + cost - potential[to];
        const known = steps.get(to);
        if (known && known.distance <= distance) return;
        steps.set(to, { distance, from: node, edge });
        // Among equally near nodes, one that ends the search comes first.
        heap.push(distance, excess[to] < 0 ? to : to + nodeCount);
      });
    }
    return this.rayOutOf(settled);
  }

  private push(root: number, end: number, steps: Map<number, Step>): void {
    const path: (Step & { to: number })[] = [];
    for (let to = end, step = steps.get(end); step && to !== root; to = step.from, step = steps.get(to)) {
      path.push({ ...step, to });
    }
    const { nodes, flow } = this.network;
    const amount = path.reduce(
      (most, { from, to, edge }) => Math.min(most, this.roomOn(from, to, edge)),
      Math.min(this.excess[root], -this.excess[end]),
    );
    for (const { from, to, edge } of path) {
      const node = edge === TREE_ARC ? this.childOf(from, to) : undefined;
      if (edge !== TREE_ARC) flow[edge] += nodes[from].side === 'rows' ? amount : -amount;
      else if (node !== undefined) nodes[node].load += this.raisesLoad(node, to) ? amount : -amount;
    }
    this.excess[root] -= amount;
    this.excess[end] += amount;
    this.network.space.count('exactPaths');
  }

  /** No flow can leave the reached nodes, so all other potentials could rise for ever. */
  private rayOutOf(reached: Map<number, Step>): Duals {
    const rises = this.excess.map((_, node) => (reached.has(node) ? 0n : 1n));
    return this.network.dualsOf(rises, Number);
  }
}
