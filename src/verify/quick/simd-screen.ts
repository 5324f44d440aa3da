import type { Scratch } from '../../model/problem.js';
import type { Claim } from '../answer/claim.js';
import { kernelLoader } from '../kernel-loader.js';
import { type Stretch, worstCost } from '../pairs/open-pairs.js';
import { wasmBase64 } from '../screen.generated.js';
import { PlainScreen } from './plain-screen.js';
import type { Pricing } from './pricing.js';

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
  smallest(cells: number, bytes: number, sign: number, worst: number): number;
}

/** With fewer, a call into WebAssembly costs more than it saves. */
const FEWEST_COLUMNS = 12;

const kernelOn = kernelLoader<Kernel>(wasmBase64);

/** For a dense matrix in WebAssembly memory. What the kernel takes only in whole eights, the plain loops finish. */
class SimdScreen extends PlainScreen {
  private readonly kernel: Kernel;
  private readonly buffer: ArrayBuffer;
  private readonly cellsAt: number;
  private freeAt: number;

  constructor(claim: Claim, cells: Float64Array, scratch: Scratch) {
    super(claim.sign, worstCost(claim));
    this.kernel = kernelOn(scratch.memory);
    this.buffer = scratch.memory.buffer;
    this.cellsAt = cells.byteOffset;
    this.freeAt = scratch.offset;
  }

  override roomForDuals(colCount: number): Float64Array {
    const room = new Float64Array(this.buffer, this.freeAt, 2 * colCount);
    this.freeAt += room.byteLength;
    return room;
  }

  override shortfall(stretch: Stretch, pricing: Pricing): number {
    const { weight, head, rest } = pricing;
    const bytes = 8 * (stretch.end - stretch.start);
    const cells = this.cellsAt + 8 * stretch.start;
    const duals = pricing.cols.byteOffset + 8 * stretch.firstCol;
    const toRest = pricing.largestRest > 0 ? 8 * pricing.colCount : 0;
    return this.kernel.shortfall(cells, duals, toRest, bytes, this.sign, this.worst, weight, head, rest);
  }

  override hasFraction(stretch: Stretch): boolean {
    const count = roundLength(stretch);
    const found = this.kernel.hasFraction(this.cellsAt + 8 * stretch.start, 8 * count, this.sign, this.worst);
    return found !== 0 || super.hasFraction(stretch, stretch.start + count);
  }

  override smallest(stretch: Stretch): number {
    const count = roundLength(stretch);
    const least = this.kernel.smallest(this.cellsAt + 8 * stretch.start, 8 * count, this.sign, this.worst);
    return Math.min(least, super.smallest(stretch, stretch.start + count));
  }
}

function roundLength({ start, end }: Stretch): number {
  return (end - start) & ~7;
}

export function screenFor(claim: Claim): PlainScreen {
  const { values, cols } = claim.problem;
  if (values.kind === 'dense' && cols.count >= FEWEST_COLUMNS) {
    const { cells, scratch } = values;
    if (scratch && cells.buffer === scratch.memory.buffer) return new SimdScreen(claim, cells, scratch);
  }
  return new PlainScreen(claim.sign, worstCost(claim));
}
