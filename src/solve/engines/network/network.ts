// The graph, its pairs and its duals, in the kernel's memory.
import { kernelLoader, oncePerMemory } from '../../../model/kernel-loader.js';
import {
  amountAt,
  type Duals,
  type Instance,
  leadingSide,
  otherSide,
  pairsOfMates,
  roundingSlack,
  type SideName,
} from '../../core/instance.js';
import { refuteMinimums } from '../../core/matching.js';
import { type CompressedRows, transpose } from '../../core/rows.js';
import type { Offer, Workspace } from '../../core/workspace.js';
import { wasmBase64 } from './network.generated.js';

/** The exports of assembly/network.entry.ts. A side is the address of its record. */
interface Calls {
  layOutPaths(room: number, count: number): void;
  takeFreePairs(own: number, other: number): void;
  search(own: number, other: number, allowance: number): number;
  searchCount: { value: number };
  lengthCount: { value: number };
  reachedAt(place: number): number;
  makeValid(own: number, other: number, slack: number): void;
  queueWaiting(side: number): void;
  dropMatched(side: number): void;
  bid(own: number, other: number, epsilon: number, largestRaise: number, allowance: number): number;
  releaseOvershot(own: number, other: number, epsilon: number): void;
}

const kernelOn = oncePerMemory(kernelLoader<Calls>(wasmBase64));

export const NOBODY = -1;
/** The room that `layOutPaths` in assembly/paths.ts needs. */
const PATH_BYTES = { lengths: 8 * 1024, aVertex: 28 };
/** The length in words of the record in assembly/side.ts, and the places of its queue's two ends. */
const RECORD = { words: 12, head: 9, tail: 10 };
/** Each list starts a cache line after the one before, so that the kernel may touch a word on either side. */
const GAP_BYTES = 64;
/** Costs may be whole once they are multiplied by one of these: tenths, means of up to 7 marks, cents and so on. */
const RESOLUTIONS = [1, 10, 12, 60, 100, 420, 1000, 10_000];

const queueLengthFor = (count: number): number => 2 ** Math.ceil(Math.log2(count + 1));

const sideBytesFor = (count: number, edgeCount: number): number =>
  12 * edgeCount + 32 * count + 4 * queueLengthFor(count) + 20 * GAP_BYTES;

export class Side {
  readonly name: SideName;
  readonly count: number;
  /** The address of its record. */
  readonly at: number;
  readonly duals: Float64Array;
  /** Infinite for a vertex that must be matched. */
  readonly penalties: Float64Array;
  readonly mates: Int32Array;
  /** Empty until `Network.edgesOf` has filled it. */
  readonly edges: CompressedRows;
  private readonly record: Uint32Array;
  private readonly queue: Int32Array;

  constructor(name: SideName, instance: Instance, edgeCount: number, buffer: ArrayBuffer, offset: number) {
    const { count, min, penalty } = instance[name];
    let free = offset;
    const take = (bytes: number): number => {
      const address = GAP_BYTES * (Math.ceil(free / GAP_BYTES) + 1);
      free = address + bytes;
      return address;
    };
    const integers = (length: number): Int32Array => new Int32Array(buffer, take(4 * length), length);
    const floats = (length: number): Float64Array => new Float64Array(buffer, take(8 * length), length);
    this.name = name;
    this.count = count;
    this.at = take(4 * RECORD.words);
    this.record = new Uint32Array(buffer, this.at, RECORD.words);
    this.edges = { rowStart: integers(count + 1), cols: integers(edgeCount), values: floats(edgeCount) };
    this.duals = floats(count);
    this.penalties = floats(count);
    this.mates = integers(count).fill(NOBODY);
    this.queue = integers(queueLengthFor(count));
    const { rowStart, cols, values } = this.edges;
    const lists = [
      rowStart,
      cols,
      values,
      this.duals,
      this.penalties,
      floats(count).fill(0),
      this.mates,
      this.queue,
    ];
    this.record.set([...lists.map((list) => list.byteOffset), this.queue.length - 1, 0, 0, count]);
    for (let vertex = 0; vertex < count; vertex++) {
      this.penalties[vertex] = amountAt(min, vertex) > 0 ? Infinity : amountAt(penalty, vertex);
      this.duals[vertex] = Math.min(0, this.penalties[vertex]);
    }
  }

  /** How many vertices are in the queue. */
  get waiting(): number {
    return (this.record[RECORD.tail] - this.record[RECORD.head]) >>> 0;
  }

  get firstWaiting(): number {
    return this.queue[this.record[RECORD.head] & (this.queue.length - 1)];
  }
}

export class Network {
  readonly calls: Calls;
  readonly space: Workspace;
  /** The side that chooses first, and the other. */
  readonly sides: [Side, Side];
  readonly byName: Record<SideName, Side>;
  /** The work of reading the whole graph once. */
  readonly extent: number;
  /** The lengths of the paths in the last call of `search`. */
  readonly lengths: Float64Array;
  /** The largest dual that came from a hint or an auction, and not from a shortest path. */
  largestGuess = 0;
  private readonly instance: Instance;
  private readonly edges: CompressedRows;
  private readonly hasEdges = { rows: false, cols: false };
  private isFeasible: boolean;
  private knownResolution: number | undefined;

  constructor(instance: Instance, edges: CompressedRows, space: Workspace) {
    const { rows, cols } = instance;
    const edgeCount = edges.cols.length;
    const most = Math.max(rows.count, cols.count);
    const rowsAt = PATH_BYTES.lengths + PATH_BYTES.aVertex * most;
    const colsAt = rowsAt + sideBytesFor(rows.count, edgeCount);
    const memory = space.memory(colsAt + sideBytesFor(cols.count, edgeCount));
    this.calls = kernelOn(memory);
    this.calls.layOutPaths(0, most);
    this.lengths = new Float64Array(memory.buffer, 0, PATH_BYTES.lengths / 8);
    this.byName = {
      rows: new Side('rows', instance, edgeCount, memory.buffer, rowsAt),
      cols: new Side('cols', instance, edgeCount, memory.buffer, colsAt),
    };
    const lead = leadingSide(instance) ?? 'rows';
    this.sides = [this.byName[lead], this.byName[otherSide(lead)]];
    this.extent = edgeCount + rows.count + cols.count;
    this.space = space;
    this.instance = instance;
    this.edges = edges;
    this.isFeasible = instance.isFeasible ?? false;
    this.edgesOf(this.sides[0]);
  }

  otherThan(side: Side): Side {
    return this.byName[otherSide(side.name)];
  }

  /** A side's edges are written on first use, as many solves never need those of the second. */
  edgesOf(side: Side): CompressedRows {
    const { edges, hasEdges, space } = this;
    if (hasEdges[side.name]) return side.edges;
    if (side.name === 'rows') {
      for (const list of ['rowStart', 'cols', 'values'] as const) side.edges[list].set(edges[list]);
    } else {
      side.edges.rowStart.set(transpose(edges, side.count, space, side.edges).rowStart);
    }
    hasEdges[side.name] = true;
    return side.edges;
  }

  /** Makes any pairs and duals valid to within `slack`, and queues the vertices that then wait. */
  makeValid(own: Side, slack: number): void {
    this.calls.makeValid(own.at, this.otherThan(own).at, slack);
    this.queueWaiting();
    this.space.visit(this.extent);
  }

  queueWaiting(): void {
    for (const { at } of this.sides) this.calls.queueWaiting(at);
  }

  /** A ray, if the minimums cannot be met. */
  refute(): Duals | undefined {
    if (this.isFeasible) return undefined;
    const ray = refuteMinimums(this.instance, (name) => this.edgesOf(this.byName[name]), this.space);
    this.isFeasible = !ray;
    return ray;
  }

  /** A factor that makes all costs and penalties whole, or ∞. Some optimal duals are as round as they are. */
  get resolution(): number {
    const lists = [this.edges.values, ...this.sides.map(({ penalties }) => penalties)];
    this.knownResolution ??=
      RESOLUTIONS.find((scale) => lists.every((list) => isRound(list, scale))) ?? Infinity;
    return this.knownResolution;
  }

  /** Goes on from the second side's duals. Rounding them keeps integers exact, and lets decimals fall on their ties. */
  adoptGuess(): void {
    const { resolution, sides } = this;
    const { duals } = sides[1];
    for (let vertex = 0; vertex < duals.length; vertex++) {
      this.largestGuess = Math.max(this.largestGuess, Math.abs(duals[vertex]));
      if (resolution < Infinity) duals[vertex] = Math.round(duals[vertex] * resolution) / resolution;
    }
    this.makeValid(sides[0], 0);
  }

  /** A copy of the pairs, by row, and of the duals. */
  state(): Offer {
    const { rows, cols } = this.byName;
    return {
      pairs: pairsOfMates(rows.mates),
      rowDuals: rows.duals.slice(),
      colDuals: cols.duals.slice(),
      sizeDual: 0,
    };
  }
}

function isRound(values: Float64Array, scale: number): boolean {
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (Math.floor(value) === value) continue;
    if (scale === 1 || Math.abs(Math.round(value * scale) / scale - value) > roundingSlack(value, 0))
      return false;
  }
  return true;
}
