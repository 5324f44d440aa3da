import type { PairList } from '../../../model/problem.js';
import { Scale } from '../../core/exact-numbers.js';
import { type Forest, nest } from '../../core/groups.js';
import {
  amountAt,
  type Duals,
  forEachCharge,
  type Instance,
  otherSide,
  type QuotaDual,
  SIDES,
  type SideName,
  type Solution,
  sortedPairs,
  stepOf,
  sumOf,
} from '../../core/instance.js';
import { keyOfDual, rangeOf } from '../../core/quotas.js';
import { type CompressedRows, findEdge, startsOf } from '../../core/rows.js';
import type { Workspace } from '../../core/workspace.js';

/** More BigInts than this would crowd a worker's heap, so the rest are converted each time they are read. */
const MOST_CACHED_COSTS = 2_000_000;
const BYTES_PER_NODE = 500;

/** A vertex, or a count of a quota. Its load is the flow between it and its parent, and is always within its bounds. */
interface TreeNode {
  side: SideName;
  parent: number;
  min: number;
  max: number;
  load: number;
  count?: Omit<QuotaDual, 'dual'>;
}

/** The parent of a node at the top, until the source and the sink have their numbers. */
const TOP = -1;

/** An instance as a graph with exact costs, and the flow so far. The nodes are the rows, the columns, and the counts. */
export class Network {
  readonly scale: Scale = new Scale();
  readonly space: Workspace;
  readonly rowCount: number;
  readonly vertexCount: number;
  readonly nodes: TreeNode[] = [];
  readonly children: number[][];
  readonly source: number;
  readonly sink: number;
  /** The two nodes of each locked pair, which is no edge. */
  readonly lockedEnds: number[][];
  /** How often each edge is used, and how often it may be. */
  readonly flow: Float64Array;
  readonly capacity: Float64Array;
  private readonly instance: Instance;
  private readonly edges: CompressedRows;
  private readonly costs: bigint[];
  /** The edges that `keep` charges for. That is a discount for using them. */
  private readonly kept: Set<number>;
  private readonly discount: bigint;
  /** Edge e runs from the node `ends[2e]` to `ends[2e + 1]`. A node has the places in that list from its start on. */
  private readonly ends: Int32Array;
  private readonly starts: Int32Array;
  private readonly places: Int32Array;

  constructor(instance: Instance, space: Workspace) {
    const { rows, cols, locked, pairLoad, keep } = instance;
    const edges = instance.costs.toEdges(space);
    const cached = edges.values.subarray(0, MOST_CACHED_COSTS);
    space.reserve(32 * edges.values.length + 48 * cached.length);
    const penalties = [rows, cols].map(
      ({ penalty, steps }) => steps ?? (typeof penalty === 'number' ? [penalty] : penalty),
    );
    for (const list of [edges.values, locked.costs, ...penalties, keep ? [keep.penalty] : []])
      for (const cost of list) this.scale.admit(cost);
    this.instance = instance;
    this.space = space;
    this.edges = edges;
    this.rowCount = rows.count;
    this.vertexCount = rows.count + cols.count;
    this.kept = new Set(keep?.pairs.rows.map((row, at) => findEdge(edges, row, keep.pairs.cols[at])));
    this.discount = this.scale.toExact(keep?.penalty ?? 0);
    this.costs = Array.from(cached, (_, edge) => {
      this.tick(1);
      return this.discountedCost(edge);
    });

    for (const side of SIDES) {
      const { count, min, max } = instance[side];
      for (let vertex = 0; vertex < count; vertex++)
        this.addNode(side, TOP, amountAt(min, vertex), amountAt(max, vertex));
    }
    const [tailOf, headOf] = SIDES.map((side) => this.addCounts(side));
    this.lockedEnds = Array.from(locked.rows, (row, at) => [
      tailOf(row, locked.cols[at]),
      headOf(locked.cols[at], row),
    ]);
    this.flow = new Float64Array(edges.cols.length);
    this.capacity = new Float64Array(edges.cols.length).fill(1);
    this.ends = new Int32Array(2 * edges.cols.length);
    for (let row = 0; row < rows.count; row++) {
      for (let edge = edges.rowStart[row]; edge < edges.rowStart[row + 1]; edge++) {
        const col = edges.cols[edge];
        this.ends[2 * edge] = tailOf(row, col);
        this.ends[2 * edge + 1] = headOf(col, row);
        if (pairLoad)
          this.capacity[edge] = Math.min(pairLoad, amountAt(rows.max, row), amountAt(cols.max, col));
      }
      this.tick(edges.rowStart[row + 1] - edges.rowStart[row]);
    }

    this.source = this.nodes.length;
    this.sink = this.source + 1;
    this.children = Array.from({ length: this.sink + 1 }, () => []);
    for (const [at, node] of this.nodes.entries()) {
      if (node.parent === TOP) node.parent = node.side === 'rows' ? this.source : this.sink;
      this.children[node.parent].push(at);
    }
    this.starts = startsOf(this.ends, this.source);
    this.places = new Int32Array(this.ends.length);
    const next = this.starts.slice();
    for (let place = 0; place < this.ends.length; place++) this.places[next[this.ends[place]]++] = place;
  }

  private addNode(
    side: SideName,
    parent: number,
    min: number,
    max: number,
    count?: TreeNode['count'],
  ): number {
    if (this.nodes.length % 1024 === 0) this.space.reserve(1024 * BYTES_PER_NODE);
    return this.nodes.push({ side, parent, min, max, load: min, count }) - 1;
  }

  /** Puts a side's groups above its vertices, and their own groups of partners below. Gives the node at which a pair ends. */
  private addCounts(side: SideName): (vertex: number, partner: number) => number {
    const { quotas = [] } = this.instance;
    const first = side === 'rows' ? 0 : this.rowCount;
    const made = new Map<string, number>();
    const nodeOf = (forest: Forest, at: number, vertex?: number): number => {
      if (!(at >= 0)) return vertex === undefined ? TOP : first + vertex;
      const { quota, group, parent } = forest.groups[at];
      const count = { quota, group, vertex };
      const node =
        made.get(`${at} ${vertex}`) ??
        this.addNode(
          side,
          nodeOf(forest, parent, vertex),
          ...rangeOf(quotas[quota], keyOfDual(quotas, count)),
          count,
        );
      made.set(`${at} ${vertex}`, node);
      return node;
    };
    const above = nest(quotas, side, false) as Forest;
    const below = nest(quotas, otherSide(side), true) as Forest;
    for (const at of above.groups.keys()) nodeOf(above, at);
    const binding = [...below.groups.keys()].filter((at) => quotas[below.groups[at].quota].min !== 0);
    for (let vertex = 0; vertex < this.instance[side].count; vertex++) {
      this.nodes[first + vertex].parent = nodeOf(above, above.smallest[vertex]);
      for (const at of binding) nodeOf(below, at, vertex);
    }
    return (vertex, partner) => nodeOf(below, below.smallest[partner], vertex);
  }

  isRow(vertex: number): boolean {
    return vertex < this.rowCount;
  }

  cost(edge: number): bigint {
    return edge < this.costs.length ? this.costs[edge] : this.discountedCost(edge);
  }

  private discountedCost(edge: number): bigint {
    const cost = this.scale.toExact(this.edges.values[edge]);
    return this.kept.has(edge) ? cost - this.discount : cost;
  }

  /** What one more unit of load saves, and what the last one saved. */
  nextStep(node: number, back = 0): bigint {
    const { side, load, count } = this.nodes[node];
    if (count) return 0n;
    return this.scale.toExact(
      stepOf(this.instance[side], side === 'rows' ? node : node - this.rowCount, load - back),
    );
  }

  lastStep(node: number): bigint {
    return this.nextStep(node, 1);
  }

  /** How far the load can move at one price. */
  roomToRise(node: number): number {
    const { load, max } = this.nodes[node];
    return Math.min(max - load, load < this.stepsAt(node) ? 1 : Infinity);
  }

  roomToFall(node: number): number {
    const { load, min } = this.nodes[node];
    return Math.min(load - min, Math.max(1, load - this.stepsAt(node)));
  }

  private stepsAt(node: number): number {
    const { side, count } = this.nodes[node];
    return count ? 0 : (this.instance[side].steps?.length ?? 0);
  }

  forEachEdgeAt(node: number, visit: (edge: number, other: number) => void): void {
    const { starts, places, ends } = this;
    for (let at = starts[node]; at < starts[node + 1]; at++) visit(places[at] >> 1, ends[places[at] ^ 1]);
    this.tick(1 + starts[node + 1] - starts[node]);
  }

  forEachEdge(visit: (edge: number, tail: number, head: number) => void): void {
    for (let edge = 0; edge < this.flow.length; edge++) {
      visit(edge, this.ends[2 * edge], this.ends[2 * edge + 1]);
      this.tick(1);
    }
  }

  size(): number {
    return sumOf(this.flow) + this.lockedEnds.length;
  }

  /** The locked and the used pairs. */
  chosenPairs(): Pick<Solution, 'pairs' | 'counts'> {
    const { rowStart, cols } = this.edges;
    const used: Record<keyof PairList, number[]> = { rows: [], cols: [] };
    for (let row = 0; row < this.rowCount; row++) {
      for (let edge = rowStart[row]; edge < rowStart[row + 1]; edge++) {
        if (this.flow[edge] === 0) continue;
        used.rows.push(row);
        used.cols.push(cols[edge]);
      }
    }
    const { locked, pairLoad } = this.instance;
    return {
      pairs: sortedPairs(locked, used),
      counts: pairLoad ? this.flow.filter((times) => times > 0) : undefined,
    };
  }

  /** A dual is the change of the potential between a node and its parent. */
  dualsOf(potentials: bigint[], toFloat: (dual: bigint) => number): Duals {
    const duals = Float64Array.from(this.nodes, ({ side, parent }, node) =>
      toFloat(
        side === 'rows' ? potentials[parent] - potentials[node] : potentials[node] - potentials[parent],
      ),
    );
    return {
      rowDuals: duals.slice(0, this.rowCount),
      colDuals: duals.slice(this.rowCount, this.vertexCount),
      sizeDual: toFloat(potentials[this.sink] - potentials[this.source]),
      quotaDuals: this.nodes.flatMap(({ count }, node) =>
        count && duals[node] !== 0 ? [{ ...count, dual: duals[node] }] : [],
      ),
    };
  }

  /** Visits every cost and penalty, with how many times the chosen pairs pay it. */
  forEachAmount(visit: (amount: bigint, times: number) => void): void {
    const visitFloat = (amount: number, times: number): void => visit(this.scale.toExact(amount), times);
    for (const cost of this.instance.locked.costs) visitFloat(cost, 1);
    this.forEachEdge((edge) => {
      const discount = this.kept.has(edge) ? this.discount : 0n;
      visit(this.cost(edge) + discount, this.flow[edge]);
      if (discount !== 0n) visit(discount, 1 - this.flow[edge]);
    });
    for (let node = 0; node < this.vertexCount; node++) {
      const { side, load } = this.nodes[node];
      visit(this.nextStep(node), 0);
      forEachCharge(this.instance[side], side === 'rows' ? node : node - this.rowCount, load, visitFloat);
    }
  }

  total(): number {
    let total = 0n;
    this.forEachAmount((amount, times) => {
      total += amount * BigInt(times);
    });
    return this.scale.toFloat(total);
  }

  /** A step in BigInt takes about as long as eight in floats. */
  tick(steps: number): void {
    this.space.visit(8 * steps);
  }
}
