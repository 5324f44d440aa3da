import { createGunzip } from 'node:zlib';
import { MatchproofError } from '../../model/errors.js';
import { type ReadContext, reserve } from '../resolve/context.js';
import { damaged, tooLarge } from '../resolve/faults.js';

/** Few real files are compressed by more than this ratio. */
const BELIEVABLE_RATIO = 32;

export const isGzip = (bytes: Buffer): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

/** Unpacks as much as fits into `output`, and returns the full length. */
async function unpackInto(output: Buffer, packed: Buffer, context: ReadContext): Promise<number> {
  const { bodyBytes } = context.limits;
  const chunks: AsyncIterable<Buffer> = createGunzip({ chunkSize: 2 ** 18 }).end(packed);
  let length = 0;
  try {
    for await (const chunk of chunks) {
      if (length < output.length) chunk.copy(output, length);
      length += chunk.length;
      if (length > bodyBytes)
        throw tooLarge(`The gzip data unpacks to more than ${bodyBytes} bytes, which is the limit.`);
      context.control.checkpoint();
    }
  } catch (error) {
    if (error instanceof MatchproofError || !String((error as NodeJS.ErrnoException).code).startsWith('Z_'))
      throw error;
    throw damaged(`The gzip data is damaged or cut off (${(error as Error).message}).`);
  }
  return length;
}

/**
 * The length in the trailer is only a hint: it can lie, and covers just the last member. Where it is too small or
 * hard to believe, a first pass measures without storing, so a bomb takes no memory and nothing is held twice.
 */
export async function gunzip(packed: Buffer, context: ReadContext): Promise<Buffer> {
  const declared = packed.length >= 4 ? packed.readUInt32LE(packed.length - 4) : 0;
  const believable = declared <= Math.min(context.limits.bodyBytes, packed.length * BELIEVABLE_RATIO);
  const allocate = (length: number): Buffer => {
    reserve(context, length);
    return Buffer.allocUnsafeSlow(length);
  };
  const guess = allocate(believable ? declared : 0);
  const length = await unpackInto(guess, packed, context);
  if (length <= guess.length) return guess.subarray(0, length);
  const exact = allocate(length);
  await unpackInto(exact, packed, context);
  return exact;
}
