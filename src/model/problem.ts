/** A problem after reading: valid, by index, with its defaults filled in. Nothing changes it afterwards. */
export interface Problem {
  rows: Side;
  cols: Side;
  values: Values;
  objective: Objective;
  size: Size;
  /** Pairs with a worse value are not allowed, unless they are locked. */
  limit?: number;
  locked: PairList;
  forbidden: PairList;
  algorithm: Algorithm;
  warmStart?: WarmStart;
  trace: boolean;
  timeLimitMs?: number;
}

export const PROBLEM_TYPES = ['assignment', 'max-weight'] as const;
export const OBJECTIVES = ['min', 'max'] as const;
export const NAMED_SIZES = ['full', 'maximum', 'any'] as const;
export const ALGORITHMS = ['auto', 'hungarian', 'naive'] as const;
export const METRICS = ['euclidean', 'sqeuclidean', 'manhattan', 'cosine', 'iou', 'haversine'] as const;

export type ProblemType = (typeof PROBLEM_TYPES)[number];
export type Objective = (typeof OBJECTIVES)[number];
export type Size = (typeof NAMED_SIZES)[number] | number;
export type Algorithm = (typeof ALGORITHMS)[number];
export type Metric = (typeof METRICS)[number];

/** An absent list means the default for every vertex. Loads are as sent: `"full"` has not raised them. */
export interface Side {
  count: number;
  ids?: string[];
  /** Default 0. */
  minLoad?: Int32Array;
  /** Default 1. */
  maxLoad?: Int32Array;
  /** Default 0. */
  penalty?: Float64Array;
}

/** Distinct pairs, sorted by row and then column. */
export interface PairList {
  rows: Int32Array;
  cols: Int32Array;
}

export type Values = DenseValues | SparseValues | PointValues;

export interface DenseValues {
  kind: 'dense';
  /** Row by row. NaN is a pair that is not allowed; every other cell is finite. */
  cells: Float64Array;
  /** Present when `cells` lies in WebAssembly memory, so that kernels read it where it is. */
  scratch?: Scratch;
}

/** Free space in the memory that holds a matrix. The solver may overwrite it, and then the checker. */
export interface Scratch {
  memory: WebAssembly.Memory;
  /** A multiple of 64. */
  offset: number;
  /** At least 64 × (rows + columns) + 65,536. */
  bytes: number;
}

/** Room for a matrix, with stale contents. It may be the room that the previous call gave. */
export type AllocateMatrix = (rowCount: number, colCount: number) => DenseValues;

/** Compressed rows: row i has the entries from `rowStart[i]` up to `rowStart[i + 1]`, by rising column. */
export interface SparseValues {
  kind: 'sparse';
  rowStart: Int32Array;
  cols: Int32Array;
  /** All finite. */
  values: Float64Array;
}

export interface PointValues {
  kind: 'points';
  metric: Metric;
  dimension: number;
  /** Point by point, `dimension` finite coordinates each. */
  rows: Float64Array;
  cols: Float64Array;
}

/** An earlier answer, aligned to this problem's indices. Only a hint: any of it may be stale or absurd. */
export interface WarmStart {
  /** In range, but not necessarily allowed or within the loads. */
  pairs: PairList;
  /** In the sign of the answer that they came from. NaN where there is none. */
  rowDuals: Float64Array;
  colDuals: Float64Array;
  sizeDual: number;
}
