import type { Control } from '../../model/control.js';
import type { DenseValues } from '../../model/problem.js';
import { type Amount, amountAt } from '../instance/bounds.js';
import { forEachRow, type RowBuffer } from '../instance/costs.js';
import type { Instance } from '../instance/instance.js';
import { allocateWorkMatrix, arenaBytesFor } from '../kernels/arena.js';
import { type Lineup, leastPenalty, positionsIn } from './lineup.js';

/** Each derived matrix of a task takes the room of the one before, so only growth is reserved. */
const reservedFor = new WeakMap<object, number>();

function allocate(instance: Instance, rowCount: number, colCount: number, control: Control): DenseValues {
  const { source } = instance.costs;
  const growth = arenaBytesFor(rowCount, colCount) - (reservedFor.get(source) ?? 0);
  if (growth > 2 ** 20) {
    control.reserve(growth);
    reservedFor.set(source, arenaBytesFor(rowCount, colCount));
  }
  return allocateWorkMatrix(rowCount, colCount);
}

/** Writes a row's pairs at the places of their columns, and NaN between them. −1 is no place. */
function scatter({ cols, costs }: RowBuffer, count: number, places: Int32Array, line: Float64Array): void {
  if (count === places.length && count === line.length) {
    line.set(costs);
    return;
  }
  line.fill(Number.NaN);
  for (let entry = 0; entry < count; entry++) {
    const place = places[cols[entry]];
    if (place >= 0) line[place] = costs[entry];
  }
}

function discount(line: Float64Array, penalties: Amount, least: number): void {
  if (typeof penalties !== 'number')
    for (let at = 0; at < line.length; at++) line[at] -= penalties[at] - least;
  else if (penalties !== least) for (let at = 0; at < line.length; at++) line[at] -= penalties - least;
}

/** The costs of all rows and columns, with NaN for the pairs that are not to be chosen. */
export function wholeMatrix(instance: Instance, control: Control): DenseValues {
  const width = instance.cols.count;
  const matrix = allocate(instance, instance.rows.count, width, control);
  const places = new Int32Array(width).map((_, col) => col);
  forEachRow(instance, control, (row, count, pairs) => {
    scatter(pairs, count, places, matrix.cells.subarray(row * width, (row + 1) * width));
  });
  return matrix;
}

/**
 * The costs of the vertices in play, with room for `spareOffers` more offers at the end. An offer whose penalty
 * is above the least is cheaper by the difference. Rows stay rows, whichever side seeks.
 */
export function lineupMatrix(
  instance: Instance,
  lineup: Lineup,
  spareOffers: number,
  control: Control,
): DenseValues {
  const { seekers, offers } = lineup;
  const rowsSeek = seekers.side === 'rows';
  const [rows, cols] = rowsSeek ? [seekers, offers] : [offers, seekers];
  const width = cols.count + (rowsSeek ? spareOffers : 0);
  const matrix = allocate(instance, rows.count + (rowsSeek ? 0 : spareOffers), width, control);
  const rowAt = positionsIn(rows, instance.rows.count);
  const colAt = positionsIn(cols, instance.cols.count);
  const least = leastPenalty(offers);
  forEachRow(
    instance,
    control,
    (row, count, pairs) => {
      const line = matrix.cells.subarray(rowAt[row] * width, rowAt[row] * width + cols.count);
      scatter(pairs, count, colAt, line);
      discount(line, rowsSeek ? offers.penalty : amountAt(offers.penalty, rowAt[row]), least);
    },
    (row) => rowAt[row] >= 0,
  );
  return matrix;
}
