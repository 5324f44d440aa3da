// Pricing: which pairs have the least reduced costs under given duals.
import { kernelLoader, oncePerMemory } from '../../model/kernel-loader.js';
import { highestOf, otherSide, type SideName, sumOf } from '../core/instance.js';
import { type CompressedRows, EdgeList, startsOf } from '../core/rows.js';
import type { Workspace } from '../core/workspace.js';
import { wasmBase64 } from './cheapest.generated.js';
import type { Costs, Pricing } from './costs.js';
import { cheapestInTrees, isCloud } from './point-tree.js';

/** The pairs that each vertex of one side has found, the least reduced cost first. */
export interface Ranking {
  /** A vertex has the places from `starts[vertex]` up to `starts[vertex + 1]`. */
  starts: Int32Array;
  partners: Int32Array;
  costs: Float64Array;
  reduced: Float64Array;
}

/** Each vertex of `side` finds its `counts` pairs of the least reduced cost. */
export function rankCheapest(
  costs: Costs,
  side: SideName,
  counts: Int32Array,
  pricing: Pick<Pricing, 'duals' | 'surcharge' | 'known'>,
  space: Workspace,
): Ranking {
  const found = new EdgeList(space);
  findCheapest(costs, { ...pricing, wants: 'any', counts: { [side]: counts } }, found, space);
  const { rows, cols, values, length } = found;
  const [owners, others] = [found[side], found[otherSide(side)]];
  const { duals, surcharge } = pricing;
  const starts = startsOf(owners.subarray(0, length), counts.length);
  const next = starts.slice();
  const ranking = {
    starts,
    partners: new Int32Array(length),
    costs: new Float64Array(length),
    reduced: new Float64Array(length),
  };
  for (let at = 0; at < length; at++) {
    const extra = surcharge?.(rows[at], cols[at]) ?? 0;
    const reduced = values[at] - duals.rowDuals[rows[at]] - duals.colDuals[cols[at]] - duals.sizeDual + extra;
    // A vertex finds its pairs nearly in order, so an insertion seldom moves any.
    let place = next[owners[at]]++;
    for (; place > starts[owners[at]] && ranking.reduced[place - 1] > reduced; place--) {
      ranking.partners[place] = ranking.partners[place - 1];
      ranking.costs[place] = ranking.costs[place - 1];
      ranking.reduced[place] = ranking.reduced[place - 1];
    }
    ranking.partners[place] = others[at];
    ranking.costs[place] = values[at];
    ranking.reduced[place] = reduced;
    space.visit(1);
  }
  return ranking;
}

/** The exports of assembly/cheapest.entry.ts. */
interface Calls {
  open(...addresses: number[]): void;
  want(sign: number, weight: number, any: boolean, surcharged: boolean): void;
  scanCells(row: number, dual: number, room: number, cells: number, count: number): void;
  scanEdges(row: number, dual: number, room: number, cols: number, values: number, count: number): void;
  endOfRowPicks(): number;
}

const PICK_BYTES = 24;
const GOLDEN_SECTION = (Math.sqrt(5) - 1) / 2;
/** Rows are copied in runs of about this many pairs, which stay in the first-level cache. */
const PAIRS_A_RUN = 1024;

const load = kernelLoader<Calls>(wasmBase64);

/** The kernel on one memory, and the surcharge that it calls back during a scan. */
interface Scanner {
  calls: Calls;
  surcharge?: Pricing['surcharge'];
}

const scannerOn = oncePerMemory((memory) => {
  const surcharge = (row: number, col: number): number | undefined => scanner.surcharge?.(row, col);
  const scanner: Scanner = { calls: load(memory, { 'cheapest.entry': { surcharge } }) };
  return scanner;
});

/** Adds to `found` the pairs with the least reduced costs, which break the duals most. It may list a pair twice. */
export function findCheapest(costs: Costs, pricing: Pricing, found: EdgeList, space: Workspace): void {
  if (isCloud(costs)) {
    cheapestInTrees(costs, pricing, found.add.bind(found), space);
    return;
  }
  space.scope(() => new Scan(costs, pricing, space).listInto(found));
  space.count('matrixReads');
}

/** Gives the addresses of lists of these sizes, and then their end. */
function layOut(sizes: number[]): number[] {
  const addresses = [0];
  for (const bytes of sizes) addresses.push(addresses[addresses.length - 1] + 16 * Math.ceil(bytes / 16));
  return addresses;
}

class Scan {
  private readonly costs: Costs;
  private readonly pricing: Pricing;
  private readonly space: Workspace;
  private readonly cells: Float64Array | undefined;
  private readonly edges: CompressedRows | undefined;
  /** The rows that are copied in at once. */
  private readonly run: number;
  /** A row whose dual is no higher has no pair that is wanted. */
  private readonly idleDual: number;
  private readonly scanner: Scanner;
  private readonly floats: Float64Array;
  private readonly ints: Int32Array;
  private readonly at: Record<'starts' | 'sizes' | 'colPicks' | 'rowPicks' | 'values' | 'cols', number>;

  constructor(costs: Costs, pricing: Pricing, space: Workspace) {
    const { rowCount, colCount, matrix } = costs;
    const { duals, wants, counts, known } = pricing;
    const edges = costs.isDense ? undefined : costs.toEdges(space);
    const run = Math.ceil(PAIRS_A_RUN / (1 + costs.mostPairs / Math.max(1, rowCount)));
    let longestRun = edges ? 0 : run * colCount;
    for (let row = 0; edges && row < rowCount; row += run)
      longestRun = Math.max(longestRun, edges.rowStart[Math.min(rowCount, row + run)] - edges.rowStart[row]);
    const addresses = layOut([
      ...[8, 8, 4, 4, 4].map((bytes) => bytes * (colCount + 1)),
      4 * (rowCount + 1),
      4 * (known?.cols.length ?? 0),
      PICK_BYTES * sumOf(counts.cols ?? []),
      PICK_BYTES * sumOf(counts.rows ?? []),
      8 * longestRun,
      4 * longestRun,
    ]);
    const memory = space.memory(addresses[addresses.length - 1]);
    const [colDuals, gates, starts, sizes, , knownStarts, knownCols, colPicks, rowPicks, values, cols] =
      addresses;
    const floats = new Float64Array(memory.buffer);
    const ints = new Int32Array(memory.buffer);
    floats.set(duals.colDuals, colDuals / 8);
    floats.fill(counts.cols ? (wants === 'any' ? Infinity : 0) : -Infinity, gates / 8, starts / 8);
    ints.fill(0, starts / 4, knownCols / 4);
    for (let col = 0, at = starts / 4; counts.cols && col < colCount; col++, at++)
      ints[at + 1] = ints[at] + counts.cols[col];
    if (known) {
      ints.set(known.rowStart, knownStarts / 4);
      ints.set(known.cols, knownCols / 4);
    }
    const sign = matrix?.sign ?? 1;
    this.scanner = scannerOn(memory);
    this.scanner.calls.open(...addresses);
    this.scanner.calls.want(
      sign,
      wants === 'ray' ? 0 : sign,
      wants === 'any',
      pricing.surcharge !== undefined,
    );
    this.costs = costs;
    this.pricing = pricing;
    this.space = space;
    this.cells = matrix?.cells;
    this.edges = edges;
    this.run = run;
    this.idleDual = wants === 'ray' ? -highestOf(duals.colDuals) : -Infinity;
    this.floats = floats;
    this.ints = ints;
    this.at = { starts, sizes, colPicks, rowPicks, values, cols };
  }

  /** The runs are scattered, so that ties go to different rows, and a sorted matrix does not churn the picks. */
  listInto(found: EdgeList): void {
    const { scanner, run, ints, at } = this;
    const { rowCount, colCount } = this.costs;
    const runs = Math.ceil(rowCount / run);
    const stride = coprimeStride(runs);
    scanner.surcharge = this.pricing.surcharge;
    try {
      for (let turn = 0, next = 0; turn < runs; turn++, next = (next + stride) % runs)
        this.scanRun(next * run, Math.min(rowCount, (next + 1) * run));
    } finally {
      scanner.surcharge = undefined;
    }
    this.list(at.rowPicks, scanner.calls.endOfRowPicks() >>> 0, found);
    for (let col = 0; col < colCount; col++) {
      const first = at.colPicks + PICK_BYTES * ints[at.starts / 4 + col];
      this.list(first, first + PICK_BYTES * ints[at.sizes / 4 + col], found);
    }
  }

  private scanRun(from: number, to: number): void {
    const { cells, edges, floats, ints, idleDual } = this;
    const { values, cols } = this.at;
    const { calls } = this.scanner;
    const { colCount } = this.costs;
    const { rowDuals, sizeDual } = this.pricing.duals;
    const rooms = this.pricing.counts.rows;
    while (from < to && !(rowDuals[from] + sizeDual > idleDual)) from++;
    const first = edges ? edges.rowStart[from] : from * colCount;
    const end = edges ? edges.rowStart[to] : to * colCount;
    const stored = cells ?? edges?.values;
    if (stored) floats.set(stored.subarray(first, end), values / 8);
    if (edges) ints.set(edges.cols.subarray(first, end), cols / 4);
    for (let row = from; row < to; row++) {
      const dual = rowDuals[row] + sizeDual;
      if (!(dual > idleDual)) continue;
      const room = rooms ? rooms[row] : 0;
      if (cells) calls.scanCells(row, dual, room, values + 8 * (row - from) * colCount, colCount);
      else if (edges) {
        const start = edges.rowStart[row] - first;
        const count = edges.rowStart[row + 1] - edges.rowStart[row];
        calls.scanEdges(row, dual, room, cols + 4 * start, values + 8 * start, count);
      } else {
        const pairs = this.costs.readRow(row);
        floats.set(pairs.costs.subarray(0, pairs.count), values / 8);
        ints.set(pairs.cols.subarray(0, pairs.count), cols / 4);
        calls.scanEdges(row, dual, room, cols, values, pairs.count);
      }
    }
    this.space.visit(end - first + to - from);
  }

  private list(from: number, to: number, found: EdgeList): void {
    const { ints, floats } = this;
    found.expect((to - from) / PICK_BYTES);
    for (let at = from >>> 3, end = to >>> 3; at < end; at += PICK_BYTES / 8)
      found.add(ints[2 * at + 4], ints[2 * at + 5], floats[at + 1]);
  }
}

function coprimeStride(count: number): number {
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  let stride = Math.ceil(count * GOLDEN_SECTION);
  while (divisor(stride, count) > 1) stride++;
  return stride;
}
