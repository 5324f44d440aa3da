import { MatchproofError } from '../../model/errors.js';
import type { BatchPart } from '../batch.js';
import { detectFormat } from '../detect.js';
import { fileContext } from '../file.js';
import { type Extras, readQuery, separateParameters } from '../query.js';
import type { ReadContext } from '../resolve/context.js';
import { asBuffer, mayBeMultipart, type Upload } from '../upload.js';
import { isNpy, type NpyLayout } from './header.js';
import { matrixBytes, readStack, type Stack } from './stack.js';

/** Few enough for the allocator to hand out the same memory again, which spares the next part its page faults. */
const PART_BYTES = 4 * 2 ** 20;

/** Cuts a stack of matrices into the parts of a batch while its bytes come in. */
export class StackCutter {
  readonly extras: Extras;
  private readonly layout: NpyLayout;
  private readonly context: ReadContext;
  private readonly perPart: number;
  private headerLeft: number;
  private matricesLeft: number;
  private part: BatchPart | undefined;
  private filled = 0;

  constructor(stack: Stack, headerBytes: number, extras: Extras, leastParts: number, context: ReadContext) {
    this.extras = extras;
    this.layout = stack.layout;
    this.context = context;
    this.perPart = Math.ceil(Math.min(PART_BYTES / matrixBytes(stack.layout), stack.count / leastParts));
    this.headerLeft = headerBytes;
    this.matricesLeft = stack.count;
  }

  /** Takes the next piece of the file, and gives the parts that it completes. */
  *cut(piece: Buffer): Iterable<BatchPart> {
    for (let at = this.headerLeft; at < piece.length; ) {
      this.part ??= this.openPart();
      const { part } = this;
      const copied = piece.copy(part.bytes, this.filled, at);
      at += copied;
      this.filled += copied;
      if (this.filled < part.bytes.length) break;
      this.part = undefined;
      yield part;
    }
    this.headerLeft = 0;
  }

  private openPart(): BatchPart {
    const { layout, extras } = this;
    const count = Math.min(this.perPart, this.matricesLeft);
    const length = count * matrixBytes(layout);
    this.context.control.reserve(length);
    this.matricesLeft -= count;
    this.filled = 0;
    return { count, bytes: Buffer.allocUnsafeSlow(length), extras, content: { format: 'npy', layout } };
  }
}

/**
 * For a batch of `length` bytes that begins as `start` does. Undefined unless it is a plain npy in C order, with no
 * fault so far: `splitBatch` takes all others, and words their faults.
 */
export function cutterFor(
  start: Upload,
  length: number,
  leastParts: number,
  context: ReadContext,
): StackCutter | undefined {
  const data = { name: 'The body', bytes: asBuffer(start.bytes), contentType: start.contentType };
  if (!isNpy(data.bytes) || start.contentEncoding !== undefined || mayBeMultipart(data.contentType))
    return undefined;
  try {
    const extras = separateParameters(readQuery(start.query));
    if (detectFormat(data, extras.parameters, context) !== 'npy') return undefined;
    const stack = readStack(data.bytes, fileContext(extras, context), length);
    if (stack.layout.fortranOrder || stack.count * matrixBytes(stack.layout) === 0) return undefined;
    return new StackCutter(stack, data.bytes.length - stack.data.length, extras, leastParts, context);
  } catch (error) {
    if (error instanceof MatchproofError) return undefined;
    throw error;
  }
}
