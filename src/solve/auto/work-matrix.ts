import type { Control } from '../../model/control.js';
import type { DenseValues } from '../../model/problem.js';
import { amountAt } from '../instance/bounds.js';
import { forEachRow } from '../instance/costs.js';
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

/** The costs of all rows and columns, with NaN for the pairs that are not to be chosen. */
export function wholeMatrix(instance: Instance, control: Control): DenseValues {
  const width = instance.cols.count;
  const matrix = allocate(instance, instance.rows.count, width, control);
  const { cells } = matrix;
  forEachRow(instance, control, (row, count, { cols, costs }) => {
    const start = row * width;
    cells.fill(Number.NaN, start, start + width);
    for (let entry = 0; entry < count; entry++) cells[start + cols[entry]] = costs[entry];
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
  const { cells } = matrix;
  const rowAt = positionsIn(rows, instance.rows.count);
  const colAt = positionsIn(cols, instance.cols.count);
  const least = leastPenalty(offers);
  const colDiscounts = new Float64Array(cols.count);
  if (rowsSeek)
    for (let at = 0; at < cols.count; at++) colDiscounts[at] = amountAt(offers.penalty, at) - least;
  forEachRow(
    instance,
    control,
    (row, count, { cols: ends, costs }) => {
      const start = rowAt[row] * width;
      const rowDiscount = rowsSeek ? 0 : amountAt(offers.penalty, rowAt[row]) - least;
      if (count < colAt.length) cells.fill(Number.NaN, start, start + width);
      for (let entry = 0; entry < count; entry++) {
        const at = colAt[ends[entry]];
        if (at >= 0) cells[start + at] = costs[entry] - rowDiscount - colDiscounts[at];
      }
    },
    (row) => rowAt[row] >= 0,
  );
  return matrix;
}
