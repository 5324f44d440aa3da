// The points that costs come from.
import { MatchproofError } from '../../model/errors.js';
import { DEFAULT_LIMITS } from '../../model/limits.js';
import type { PairList, PointValues } from '../../model/problem.js';
import { type Amount, pairsWhere, positionsOf } from '../core/vertices.js';

/** A pair costs `sign` × its points' value, and is not allowed if that is above its row's `dearest`. */
export interface Geometry {
  points: PointValues;
  sign: 1 | -1;
  dearest: Amount;
  /** Pairs that may be gone, or cost something else. */
  exceptions: PairList[];
}

export const tooManyToList = (rowCount: number, colCount: number): MatchproofError =>
  new MatchproofError(
    'too_large',
    `This problem needs every allowed pair of its ${rowCount} × ${colCount} points listed, and the most is ${DEFAULT_LIMITS.cells}, or ${DEFAULT_LIMITS.edges} within a limit. Set a tighter limit, or split the problem.`,
  );

export function geometryAmong(geometry: Geometry, rows: number[], cols: number[]): Geometry {
  const { points, sign, dearest, exceptions } = geometry;
  const { dimension } = points;
  const gather = (all: Float64Array, members: number[]): Float64Array =>
    new Float64Array(members.length * dimension).map(
      (_, at) => all[members[Math.floor(at / dimension)] * dimension + (at % dimension)],
    );
  const among = (all: PairList): PairList => {
    const rowAt = positionsOf(rows, points.rows.length / dimension);
    const colAt = positionsOf(cols, points.cols.length / dimension);
    const pairs = pairsWhere(all, (row, col) => rowAt[row] >= 0 && colAt[col] >= 0);
    return { rows: pairs.rows.map((row) => rowAt[row]), cols: pairs.cols.map((col) => colAt[col]) };
  };
  return {
    points: { ...points, rows: gather(points.rows, rows), cols: gather(points.cols, cols) },
    sign,
    dearest: typeof dearest === 'number' ? dearest : Float64Array.from(rows, (row) => dearest[row]),
    exceptions: exceptions.map(among).filter((pairs) => pairs.rows.length > 0),
  };
}
