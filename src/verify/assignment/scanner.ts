import type { Problem, Scratch } from '../../model/problem.js';
import { kernelLoader } from '../common/kernel-loader.js';
import { colAt, type Segment } from './open-pairs.js';
import type { Pricing } from './pricing.js';
import { wasmBase64 } from './scan.generated.js';

/** The loops over the open pairs of a segment. */
export class Scanner {
  protected readonly sign: number;

  constructor(sign: number) {
    this.sign = sign;
  }

  roomForDuals(colCount: number): Float64Array {
    return new Float64Array(2 * colCount);
  }

  /** Adds up how far the floors fall below 0. */
  shortfall(segment: Segment, pricing: Pricing): number {
    const { values, cols, start, end, worst } = segment;
    const { sign } = this;
    const shift = segment.firstCol - start;
    let sum = 0;
    for (let at = start; at < end; at++) {
      const floor = pricing.floor(values[at], cols ? cols[at] : at + shift);
      if (floor < 0 && sign * values[at] <= worst) sum -= floor;
    }
    return sum;
  }

  /** Visits the pairs whose floor is below 0. */
  forEachShort(segment: Segment, pricing: Pricing, visit: (col: number, value: number) => void): void {
    const { values, end, worst } = segment;
    for (let at = segment.start; at < end; at++) {
      const col = colAt(segment, at);
      if (pricing.floor(values[at], col) < 0 && this.sign * values[at] <= worst) visit(col, values[at]);
    }
  }

  hasFraction(segment: Segment, from = segment.start): boolean {
    const { values, end, worst } = segment;
    for (let at = from; at < end; at++)
      if (Math.floor(values[at]) < values[at] && this.sign * values[at] <= worst) return true;
    return false;
  }

  /** Gives the smallest size among the values that are not 0. */
  smallest({ values, start, end, worst }: Segment): number {
    let least = Number.MAX_VALUE;
    for (let at = start; at < end; at++) {
      const size = Math.abs(values[at]);
      if (size < least && size !== 0 && this.sign * values[at] <= worst) least = size;
    }
    return least;
  }
}

interface Kernel {
  shortfall(
    cells: number,
    duals: number,
    toRest: number,
    bytes: number,
    sign: number,
    worst: number,
    weight: number,
    head: number,
    rest: number,
  ): number;
  hasFraction(cells: number, bytes: number, sign: number, worst: number): number;
}

/** With fewer columns, a call into WebAssembly costs more than it saves. */
const FEWEST_COLUMNS = 12;

const kernelOn = kernelLoader<Kernel>(wasmBase64);

/**
 * Scans a dense matrix in WebAssembly memory, about three times as fast. The plain loops finish what is left after
 * whole groups of eight.
 */
class SimdScanner extends Scanner {
  private readonly kernel: Kernel;
  private readonly buffer: ArrayBuffer;
  private readonly cellsAt: number;
  private freeAt: number;

  constructor(sign: number, cells: Float64Array, scratch: Scratch) {
    super(sign);
    this.kernel = kernelOn(scratch.memory);
    this.buffer = scratch.memory.buffer;
    this.cellsAt = cells.byteOffset;
    this.freeAt = scratch.offset;
  }

  /** The scratch memory has room for four sets of duals. */
  override roomForDuals(colCount: number): Float64Array {
    const room = new Float64Array(this.buffer, this.freeAt, 2 * colCount);
    this.freeAt += room.byteLength;
    return room;
  }

  override shortfall({ start, end, firstCol, worst }: Segment, pricing: Pricing): number {
    const { weight, head, rest } = pricing;
    const cells = this.cellsAt + 8 * start;
    const duals = pricing.cols.byteOffset + 8 * firstCol;
    const toRest = pricing.error > 0 || rest !== 0 ? 8 * pricing.colCount : 0;
    return this.kernel.shortfall(
      cells,
      duals,
      toRest,
      8 * (end - start),
      this.sign,
      worst,
      weight,
      head,
      rest,
    );
  }

  override forEachShort(
    segment: Segment,
    pricing: Pricing,
    visit: (col: number, value: number) => void,
  ): void {
    if (this.shortfall(segment, pricing) > 0) super.forEachShort(segment, pricing, visit);
  }

  override hasFraction(segment: Segment): boolean {
    const count = (segment.end - segment.start) & ~7;
    const found = this.kernel.hasFraction(
      this.cellsAt + 8 * segment.start,
      8 * count,
      this.sign,
      segment.worst,
    );
    return found !== 0 || super.hasFraction(segment, segment.start + count);
  }
}

export function scannerFor({ values, cols, conditions }: Problem, sign: number): Scanner {
  // Under conditions the segments are copies, which the kernel cannot reach.
  if (values.kind === 'dense' && !conditions && cols.count >= FEWEST_COLUMNS) {
    const { cells, scratch } = values;
    if (scratch && cells.buffer === scratch.memory.buffer) return new SimdScanner(sign, cells, scratch);
  }
  return new Scanner(sign);
}
