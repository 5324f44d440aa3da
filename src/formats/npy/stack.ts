import { checkBatchLength, checkMatrixShape, PACE, type ReadContext } from '../resolve/context.js';
import { invalid } from '../resolve/faults.js';
import { checkDataLength, type NpyLayout, readHeader, shapeName } from './header.js';

/** An array of three dimensions: one matrix for each problem of a batch. */
export interface Stack {
  count: number;
  /** Of one matrix. */
  layout: NpyLayout;
  data: Buffer;
}

export function matrixBytes({ shape, itemBytes }: NpyLayout): number {
  return shape[0] * shape[1] * itemBytes;
}

/** `bytes` may be only the start of a file of `length` bytes. */
export function readStack(bytes: Buffer, context: ReadContext, length = bytes.length): Stack {
  const { layout, data } = readHeader(bytes);
  const [count, ...shape] = layout.shape;
  if (shape.length !== 2) {
    throw invalid(
      `The npy array has the shape ${shapeName(layout.shape)}, but a batch has three dimensions: problems, rows and columns.`,
    );
  }
  checkMatrixShape(shape[0], shape[1], context);
  checkDataLength(layout, data.length + length - bytes.length);
  checkBatchLength(count, context);
  return { count, layout: { ...layout, shape }, data };
}

/** Fills `target` with whole matrices, one after another, from the one at `first`. */
export function copyMatrices(
  { count, layout, data }: Stack,
  first: number,
  target: Uint8Array,
  context: ReadContext,
): void {
  const size = matrixBytes(layout);
  if (!layout.fortranOrder) {
    target.set(data.subarray(first * size, first * size + target.length));
    return;
  }
  // In Fortran order the problems are interleaved, item by item.
  const { itemBytes } = layout;
  for (let offset = 0, copied = 0; offset < size; offset += itemBytes) {
    let from = offset * count + first * itemBytes;
    for (let to = offset; to < target.length; to += size) {
      for (let byte = 0; byte < itemBytes; byte++) target[to + byte] = data[from++];
      if ((++copied & PACE) === PACE) context.control.checkpoint();
    }
  }
}
