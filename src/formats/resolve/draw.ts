// The draw settles ties. A problem states one, or gets one from its content.
import { LONGEST_ID } from '../../model/limits.js';
import type { Problem, Side } from '../../model/problem.js';
import type { ReadContext } from './context.js';
import { mismatch } from './faults.js';
import { forEachPair } from './pair-values.js';

export function readDraw(draw: unknown): string | undefined {
  if (draw === undefined || (typeof draw === 'string' && draw !== '' && draw.length <= LONGEST_ID))
    return draw;
  throw mismatch('draw', draw, `a text of 1 to ${LONGEST_ID} characters`);
}

function mixed(state: number, word: number): number {
  const product = Math.imul(state ^ word, 0x9e3779b1);
  return Math.imul(product ^ (product >>> 15), 0x85ebca6b) ^ (product >>> 13);
}

function hashesOf({ count, ids }: Side): Int32Array {
  const hashes = new Int32Array(count);
  for (let index = 0; index < count; index++) {
    const id = ids?.[index] ?? `${index}`;
    for (let at = 0; at < id.length; at++) hashes[index] = mixed(hashes[index] + 1, id.charCodeAt(at));
  }
  return hashes;
}

/** Hashes the pairs into a sum, which their order cannot change. Nobody can foresee it before the last wish is in. */
export function drawOfContent(
  { rows, cols, values }: Problem,
  context: Pick<ReadContext, 'control'>,
): string {
  const [rowHashes, colHashes] = [hashesOf(rows), hashesOf(cols)];
  const bits = new DataView(new ArrayBuffer(8));
  let sum = 0;
  if (values.kind !== 'points')
    forEachPair(values, [rows.count, cols.count], context, (row, col, value) => {
      bits.setFloat64(0, value + 0);
      sum =
        (sum +
          mixed(mixed(mixed(mixed(1, rowHashes[row]), colHashes[col]), bits.getInt32(0)), bits.getInt32(4))) |
        0;
    });
  return (sum >>> 0).toString(16).padStart(8, '0');
}
