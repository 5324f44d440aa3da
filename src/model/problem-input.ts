import type { PairingRequest, ProblemRequest, StableRequest } from './request.js';

type NumberArray =
  | Float64Array
  | Float32Array
  | Int32Array
  | Uint32Array
  | Int16Array
  | Uint16Array
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray;

type Points = NonNullable<ProblemRequest['points']>;
type Coordinates = readonly (readonly number[] | NumberArray)[] | readonly number[] | NumberArray;

/** A problem as the service takes it, where the bulk of the numbers may also be in typed arrays. */
export type ProblemInput = Omit<ProblemRequest, 'matrix' | 'points'> & {
  /**
   * Rows of values, or one typed array, row by row, whose shape `rows` and `cols` give.
   * A pair that is not allowed is `null`, or the infinity on the bad side.
   */
  matrix?: readonly (readonly (number | null)[] | NumberArray)[] | NumberArray;
  points?: Omit<Points, 'rows' | 'cols'> & { rows: Coordinates; cols: Coordinates };
};

export type PairingInput = Omit<PairingRequest, 'matrix' | 'points'> & {
  matrix?: ProblemInput['matrix'];
  points?: { members: Coordinates; metric: Points['metric'] };
};

export type StableInput = Omit<StableRequest, 'matrix'> & { matrix?: ProblemInput['matrix'] };
