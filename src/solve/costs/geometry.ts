// The points that costs come from.
import { MatchproofError } from '../../model/errors.js';
import { DEFAULT_LIMITS } from '../../model/limits.js';
import type { Condition, PairList, PointValues } from '../../model/problem.js';
import type { Amount } from '../core/vertices.js';

/** A pair costs `sign` × its points' value, and is not allowed if that is above its row's `dearest`. */
export interface Geometry {
  points: PointValues;
  sign: 1 | -1;
  dearest: Amount;
  /** Pairs that may be gone, or cost something else. */
  exceptions: PairList[];
  /** Any other pair must meet these. */
  conditions: Condition[];
}

export const tooManyToList = (rowCount: number, colCount: number): MatchproofError =>
  new MatchproofError(
    'too_large',
    `This problem needs every allowed pair of its ${rowCount} × ${colCount} points listed, and the most is ${DEFAULT_LIMITS.cells}, or ${DEFAULT_LIMITS.edges} within a limit. Set a tighter limit, or split the problem.`,
  );
