import { wasmBase64 } from './cells.generated.js';
import { fixedKernel } from './fixed-kernel.js';
import type { JsonReader } from './reader.js';

// The kernel's memory: the tables that assembly/ reads, a window on the text, and the numbers found in it.
const WHOLE_POWERS = 0;
const EXACT_POWERS = 256;
const SCALED_POWERS = 512;
const LARGEST_EXPONENT = 300;
const DIGIT_MASKS = 5376;
const WINDOW = 8192;
const WINDOW_BYTES = 65_536;
const OUTPUT = WINDOW + WINDOW_BYTES + 64;
const PAGES = 6;

interface Kernel {
  scanCells(from: number, output: number, width: number, firstColumn: number, allowsNull: boolean): number;
  stoppedAt(): number;
  bytes: Uint8Array;
  numbers: Float64Array;
}

/** Returns the first 64 bits of 10^exponent, rounded down. */
function leadingBits(exponent: number): bigint {
  const power = 10n ** BigInt(Math.abs(exponent));
  const scaled = exponent < 0 ? (1n << 1100n) / power : power << 64n;
  return scaled >> BigInt(scaled.toString(2).length - 64);
}

function loadKernel(): Kernel {
  const { exports, buffer } = fixedKernel(wasmBase64, PAGES);
  const tables = new DataView(buffer);
  for (let k = 0; k <= 24; k++) tables.setBigUint64(WHOLE_POWERS + 8 * k, 10n ** BigInt(k), true);
  for (let k = 0; k <= 22; k++) tables.setFloat64(EXACT_POWERS + 8 * k, Number(`1e${k}`), true);
  for (let k = 0; k <= 2 * LARGEST_EXPONENT; k++)
    tables.setBigUint64(SCALED_POWERS + 8 * k, leadingBits(k - LARGEST_EXPONENT), true);
  new Uint8Array(buffer).fill(0x0f, DIGIT_MASKS + 32, DIGIT_MASKS + 64);
  return {
    ...(exports as unknown as Pick<Kernel, 'scanCells' | 'stoppedAt'>),
    bytes: new Uint8Array(buffer),
    numbers: new Float64Array(buffer, OUTPUT),
  };
}

let loaded: Kernel | undefined;

/** Reads runs of plain cells of one table. Scanners share the kernel, so only the newest may be used. */
export class CellScanner {
  private readonly kernel: Kernel;
  private windowStart = 0;
  private windowEnd = 0;

  constructor(
    private readonly json: JsonReader,
    private readonly width: number,
    private readonly allowsNull: boolean,
  ) {
    loaded ??= loadKernel();
    this.kernel = loaded;
  }

  /** These are the numbers that the last scan found, with NaN for null. */
  get numbers(): Float64Array {
    return this.kernel.numbers;
  }

  /** Moves the reader from before one cell to before a later one, and returns how many it passed. */
  scan(column: number): number {
    const { json, kernel } = this;
    if (json.position >= this.windowEnd) this.moveWindow();
    const offset = WINDOW - this.windowStart;
    const count = kernel.scanCells(json.position + offset, OUTPUT, this.width, column, this.allowsNull);
    json.position = kernel.stoppedAt() - offset;
    return count;
  }

  private moveWindow(): void {
    const { bytes, position, control } = this.json;
    if (this.windowEnd > 0) control.checkpoint();
    const length = Math.min(WINDOW_BYTES, bytes.length - position);
    this.kernel.bytes.set(new Uint8Array(bytes.buffer, bytes.byteOffset + position, length), WINDOW);
    this.kernel.bytes[WINDOW + length] = 0;
    this.windowStart = position;
    this.windowEnd = position + length;
  }
}
