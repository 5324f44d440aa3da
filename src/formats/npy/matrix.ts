import type { DenseValues } from '../../model/problem.js';
import { type FileContent, type FileContext, forbids, notFinite } from '../file/context.js';
import { allocateMatrix, checkMatrixShape, type ReadContext, reserve } from '../resolve/context.js';
import { invalid } from '../resolve/faults.js';
import { NumberTable, worstValue } from '../resolve/table.js';
import { ByteReader, type Rest } from '../upload/byte-reader.js';
import { RUN, readRun } from './decode.js';
import { checkDataLength, type NpyLayout, readHeader, shapeName } from './header.js';

export interface NpyContext {
  /** For a file that is read while it is uploaded, this is what follows the bytes that the reader was given. */
  rest?: Rest;
  /** This is told how many cells are final, while they are still in the cache. */
  onCells?(values: DenseValues, count: number): void;
}

type Context = FileContext & NpyContext;

/** Reads the next items into `run`. `first` is the position of the first in the array, for an error. */
type ReadCells = (reader: ByteReader, first: number, run: Float64Array, into?: DenseValues) => void;

function cellName({ shape: [rowCount, colCount], fortranOrder }: NpyLayout, item: number): string {
  const [row, col] = fortranOrder ? [item % rowCount, item / rowCount] : [item / colCount, item % colCount];
  return `matrix[${Math.floor(row)}][${Math.floor(col)}]`;
}

function cellReader(layout: NpyLayout, context: Context): ReadCells {
  const gaps = { worst: worstValue(context.objective), takesNan: forbids(Number.NaN, context) };
  return (reader, first, run, into) => {
    if (readRun(layout, reader, run, gaps, into?.scratch)) return;
    const isFloat = layout.type.startsWith('f');
    const at = run.findIndex((cell) => !Number.isFinite(cell) && !(isFloat && forbids(cell, context)));
    if (isFloat) throw notFinite(cellName(layout, first + at), run[at], context);
    throw invalid(
      `${cellName(layout, first + at)} is an integer that float64 cannot hold. Convert the array with astype(float), and use inf for a pair that is not allowed.`,
    );
  };
}

function fillByRows(values: DenseValues, layout: NpyLayout, reader: ByteReader, context: Context): void {
  const { cells } = values;
  const read = cellReader(layout, context);
  for (let first = 0; first < cells.length; first += RUN) {
    if (first > 0) context.control.checkpoint();
    const run = cells.subarray(first, first + RUN);
    read(reader, first, run, values);
    context.onCells?.(values, first + run.length);
  }
}

const RUNS_PER_SHRINK = 256;

/**
 * Fills from the last row to the first and shrinks the file's buffer on the way, so that the two are never both
 * whole in memory.
 */
function fillAndShrink(values: DenseValues, layout: NpyLayout, data: Buffer, context: Context): void {
  const { buffer, byteOffset } = data as Buffer<ArrayBuffer>;
  const read = cellReader(layout, context);
  for (let run = Math.ceil(values.cells.length / RUN) - 1; run >= 0; run--) {
    const first = run * RUN;
    const offset = byteOffset + first * layout.itemBytes;
    const reader = new ByteReader(new Uint8Array(buffer, offset), context.control);
    read(reader, first, values.cells.subarray(first, first + RUN), values);
    if (run % RUNS_PER_SHRINK > 0) continue;
    context.control.checkpoint();
    buffer.resize(offset);
  }
}

/** Columns are transposed this many at a time, so that each row is written in whole cache lines. */
const BAND_COLS = 16;

function fillByColumns(
  { cells }: DenseValues,
  layout: NpyLayout,
  reader: ByteReader,
  context: Context,
): void {
  const [rowCount, colCount] = layout.shape;
  const read = cellReader(layout, context);
  const bandCells = rowCount * Math.min(BAND_COLS, colCount);
  reserve(context, 8 * bandCells);
  const band = new Float64Array(bandCells);
  for (let left = 0; left < colCount; left += BAND_COLS) {
    const width = Math.min(BAND_COLS, colCount - left);
    for (let at = 0; at < width * rowCount; at += RUN) {
      read(reader, left * rowCount + at, band.subarray(at, Math.min(at + RUN, width * rowCount)));
      context.control.checkpoint();
    }
    for (let row = 0; row < rowCount; row++)
      for (let col = 0, to = row * colCount + left; col < width; col++)
        cells[to + col] = band[col * rowCount + row];
  }
}

/** Reads the items of an array of two dimensions. */
export function readMatrix(layout: NpyLayout, reader: ByteReader, context: Context): NumberTable {
  const [rowCount, colCount] = layout.shape;
  const values = allocateMatrix(rowCount, colCount, context);
  (layout.fortranOrder ? fillByColumns : fillByRows)(values, layout, reader, context);
  return new NumberTable(rowCount, colCount, values);
}

/** Reads a matrix from `data`. If that lies in a resizable buffer, its memory is freed on the way. */
export function readItems(layout: NpyLayout, data: Buffer, context: Context): FileContent {
  if (layout.fortranOrder || !(data.buffer as ArrayBuffer).resizable)
    return { matrix: readMatrix(layout, new ByteReader(data, context.control, context.rest), context) };
  const [rowCount, colCount] = layout.shape;
  const values = allocateMatrix(rowCount, colCount, context);
  fillAndShrink(values, layout, data, context);
  return { matrix: new NumberTable(rowCount, colCount, values) };
}

export function checkMatrix({ shape }: NpyLayout, context: ReadContext): void {
  if (shape.length !== 2) {
    const advice = shape.length === 3 ? ' Send a stack of matrices as a batch.' : '';
    throw invalid(`The array has the shape ${shapeName(shape)}, but a matrix has two dimensions.${advice}`);
  }
  checkMatrixShape(shape[0], shape[1], context);
}

export function readNpy(bytes: Buffer, context: Context): FileContent {
  const { layout, data } = readHeader(bytes);
  checkMatrix(layout, context);
  checkDataLength(layout, data.length + (context.rest?.length ?? 0));
  return readItems(layout, data, context);
}
