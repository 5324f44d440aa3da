// A solver works in the memory that holds the problem, so a stray write of its own could make the checker prove
// another problem. Checksums from before the solve and from the check show that. They are against accidents only.
import type { Control } from '../../model/control.js';
import type { DenseValues, Values } from '../../model/problem.js';
import { wasmBase64 } from './checksum.generated.js';
import { kernelLoader } from './kernel-loader.js';

interface Kernel {
  blockSum(words: number, bytes: number, seed: number): number;
}

const kernelOn = kernelLoader<Kernel>(wasmBase64);

const LANES = 16;
/** A block is 16 KB, so that it is still in the cache when another pass has just read it. */
const BLOCK_WORDS = 4096;
const WORDS_PER_CHECKPOINT = 2 ** 20;

/** Each step can be undone, so a change of one word always shows. Others hide with a chance near 2^-32. */
function blockSum(words: Int32Array, start: number, end: number): number {
  let sum = 0;
  for (let first = start; first < Math.min(end, start + LANES); first++) {
    let lane = first;
    for (let at = first; at < end; at += LANES) {
      lane = (lane + words[at]) | 0;
      lane ^= lane >>> 15;
    }
    lane = Math.imul(lane, 0x2c1b3c6d);
    sum = (sum + (lane ^ (lane >>> 15))) | 0;
  }
  return sum;
}

/** The checksum of an array whose items have 4 or 8 bytes. It can be taken in steps, beside another pass over the array. */
export class Checksum {
  private readonly words: Int32Array;
  private readonly kernel: Kernel | undefined;
  private done = 0;
  private sum = 0;

  constructor({ buffer, byteOffset, byteLength }: ArrayBufferView, memory?: WebAssembly.Memory) {
    this.words = new Int32Array(buffer, byteOffset, byteLength / 4);
    this.kernel = memory?.buffer === buffer ? kernelOn(memory) : undefined;
  }

  /** Takes in the blocks that lie within the first `bytes`. */
  advance(bytes: number): void {
    const { words, kernel } = this;
    const ready = bytes >= words.byteLength ? words.length : bytes / 4 - BLOCK_WORDS + 1;
    for (; this.done < ready; this.done += BLOCK_WORDS) {
      const start = this.done;
      const end = Math.min(start + BLOCK_WORDS, words.length);
      const even = end - ((end - start) % LANES);
      const most =
        kernel && even > start
          ? kernel.blockSum(words.byteOffset + 4 * start, 4 * (even - start), start)
          : blockSum(words, start, even);
      this.sum = (this.sum + most + blockSum(words, even, end)) | 0;
    }
  }

  finish(control: Control): bigint {
    this.advance(4 * (this.done + WORDS_PER_CHECKPOINT));
    while (this.done < this.words.length) {
      control.checkpoint();
      this.advance(4 * (this.done + WORDS_PER_CHECKPOINT));
    }
    return BigInt(this.sum);
  }
}

export function checksumOfCells({ cells, scratch }: DenseValues): Checksum {
  return new Checksum(cells, scratch?.memory);
}

/** No proof depends on these, or no stray index can reach them. */
const UNSEALED = new Set(['cells', 'scratch', 'warmStart', 'notes', 'ids', 'groups']);

/** Lists all that a problem holds, with a checksum for each array. It names no field, so it misses no new one. */
function listContents(part: unknown, control: Control, contents: unknown[]): unknown[] {
  if (typeof part !== 'object' || part === null) contents.push(part);
  else if (ArrayBuffer.isView(part)) contents.push(part.byteLength && new Checksum(part).finish(control));
  else if (part instanceof Map) listContents([...part], control, contents);
  else
    for (const key in part)
      if (!UNSEALED.has(key)) listContents(part[key as keyof typeof part], control, contents);
  return contents;
}

/** What a problem held before a solver saw it. */
export class Seal {
  private readonly problem: { values: Values };
  private readonly control: Control;
  private readonly contents: unknown[];

  constructor(problem: { values: Values }, control: Control) {
    this.problem = problem;
    this.control = control;
    const { values } = problem;
    const asRead = values.kind === 'dense' ? values.checksum : undefined;
    this.contents = this.list(asRead ?? this.cellChecksum()?.finish(control));
  }

  /**
   * Returns what `check` gives, if the problem is still the same. Otherwise it throws, as no verdict would mean
   * anything. A check that reads a matrix advances `cells` as it goes, which saves a second trip to main memory.
   */
  guard<Result>(check: (cells: Checksum | undefined) => Result): Result {
    const cells = this.cellChecksum();
    const result = check(cells);
    const now = this.list(cells?.finish(this.control));
    if (now.length === this.contents.length && now.every((item, at) => Object.is(item, this.contents[at])))
      return result;
    throw new Error('The problem changed in memory while it was solved, so no answer can be proven.');
  }

  private cellChecksum(): Checksum | undefined {
    const { values } = this.problem;
    return values.kind === 'dense' ? checksumOfCells(values) : undefined;
  }

  private list(ofCells: bigint | undefined): unknown[] {
    return listContents(this.problem, this.control, [ofCells]);
  }
}
