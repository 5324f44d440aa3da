import type { Control } from '../../model/control.js';
import { amountAt, type Bounds } from '../instance/bounds.js';
import { type ColumnIndex, indexByColumn, listPairs } from '../instance/edges.js';
import { byRowThenCol, type Instance, type Link, linksOf } from '../instance/instance.js';
import { Scale } from './scale.js';

/** More BigInts than this would crowd a worker's heap, so the rest are converted each time they are read. */
const MOST_CACHED_COSTS = 2_000_000;

/** An instance as a graph with exact costs, and the pairs chosen so far. Rows come first among the vertices. */
export class Network {
  readonly scale: Scale = new Scale();
  readonly rowCount: number;
  readonly vertexCount: number;
  readonly min: number[];
  readonly max: number[];
  readonly penalty: bigint[];
  readonly locked: (Link & { cost: bigint })[];
  /** By edge. Locked pairs are no edges. */
  readonly used: Uint8Array;
  private readonly rowStart: Int32Array;
  private readonly cols: Int32Array;
  private readonly floatCosts: Float64Array;
  private readonly costs: bigint[];
  private readonly byColumn: ColumnIndex;
  private readonly control: Control;
  private visits = 0;

  constructor(instance: Instance, control: Control) {
    const { rows, cols } = instance;
    const pairs = listPairs(instance, control);
    const cached = pairs.values.subarray(0, MOST_CACHED_COSTS);
    control.reserve(9 * pairs.values.length + 48 * cached.length + 400 * (rows.count + cols.count));
    const ofVertices = (field: Exclude<keyof Bounds, 'count'>): number[] =>
      [rows, cols].flatMap((side) =>
        Array.from({ length: side.count }, (_, at) => amountAt(side[field], at)),
      );
    const penalties = ofVertices('penalty');
    const locked = linksOf(instance.locked);
    const lockedCosts = locked.map(({ row, col }) => instance.costs.costOf(row, col));
    for (const list of [pairs.values, penalties, lockedCosts])
      for (const cost of list) this.scale.admit(cost);

    this.control = control;
    this.rowCount = rows.count;
    this.vertexCount = rows.count + cols.count;
    this.min = ofVertices('min');
    this.max = ofVertices('max');
    this.penalty = penalties.map((penalty) => this.scale.toExact(penalty));
    this.locked = locked.map((link, at) => ({ ...link, cost: this.scale.toExact(lockedCosts[at]) }));
    this.used = new Uint8Array(pairs.values.length);
    this.rowStart = pairs.rowStart;
    this.cols = pairs.cols;
    this.floatCosts = pairs.values;
    this.costs = Array.from(cached, (cost) => {
      this.tick(1);
      return this.scale.toExact(cost);
    });
    this.byColumn = indexByColumn(pairs, cols.count);
  }

  isRow(vertex: number): boolean {
    return vertex < this.rowCount;
  }

  cost(edge: number): bigint {
    return edge < this.costs.length ? this.costs[edge] : this.scale.toExact(this.floatCosts[edge]);
  }

  forEachEdgeAt(vertex: number, visit: (edge: number, other: number) => void): void {
    const { rowCount, rowStart, cols, byColumn } = this;
    if (vertex < rowCount) {
      const end = rowStart[vertex + 1];
      for (let edge = rowStart[vertex]; edge < end; edge++) visit(edge, rowCount + cols[edge]);
      this.tick(1 + end - rowStart[vertex]);
      return;
    }
    const start = byColumn.colStart[vertex - rowCount];
    const end = byColumn.colStart[vertex - rowCount + 1];
    for (let at = start; at < end; at++) visit(byColumn.entries[at], byColumn.rows[at]);
    this.tick(1 + end - start);
  }

  /** Visits every edge, with its row and its column's vertex. */
  forEachEdge(visit: (edge: number, row: number, other: number) => void): void {
    for (let row = 0; row < this.rowCount; row++)
      this.forEachEdgeAt(row, (edge, other) => visit(edge, row, other));
  }

  /** The locked and the used pairs, sorted. */
  chosenPairs(): Link[] {
    const pairs: Link[] = this.locked.map(({ row, col }) => ({ row, col }));
    this.forEachEdge((edge, row, other) => {
      if (this.used[edge]) pairs.push({ row, col: other - this.rowCount });
    });
    return pairs.sort(byRowThenCol);
  }

  /** How many chosen pairs each vertex is in. */
  loads(): number[] {
    const loads = new Array<number>(this.vertexCount).fill(0);
    for (const { row, col } of this.chosenPairs()) {
      loads[row]++;
      loads[this.rowCount + col]++;
    }
    return loads;
  }

  /** Visits every cost and penalty, with how many times the chosen pairs pay it. */
  forEachAmount(visit: (amount: bigint, times: number) => void): void {
    for (const { cost } of this.locked) visit(cost, 1);
    this.forEachEdge((edge) => visit(this.cost(edge), this.used[edge]));
    for (const [vertex, load] of this.loads().entries()) visit(this.penalty[vertex], this.max[vertex] - load);
  }

  total(): number {
    let total = 0n;
    this.forEachAmount((amount, times) => {
      total += amount * BigInt(times);
    });
    return this.scale.toFloat(total);
  }

  /** Counts work, and now and then lets the caller stop it. */
  tick(visits: number): void {
    this.visits += visits;
    if (this.visits < 20_000) return;
    this.visits = 0;
    this.control.checkpoint();
  }
}
