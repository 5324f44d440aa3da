import type { Reading } from './answer.js';

/** A problem after reading: valid, by index, with its defaults filled in. Nothing changes it afterwards. */
export interface Problem {
  rows: Side;
  cols: Side;
  values: Values;
  objective: Objective;
  size: Size;
  /** Pairs with a worse value are not allowed, unless they are locked. */
  limit?: number;
  /** In the place of `limit`: one for each row, which is the infinity on the bad side where a row has none. */
  rowLimits?: Float64Array;
  /** In the place of `limit`: the best one that costs no pair, which the answer states. */
  tightest?: true;
  locked: PairList;
  forbidden: PairList;
  /** Only the pairs that meet every condition are allowed, unless they are locked. Never empty. */
  conditions?: Condition[];
  keep?: Keep;
  /** What matters more than the total, most important first. Never empty. */
  goals?: Goal[];
  /** Before the solve, each side is put in the order that this text draws. */
  draw?: string;
  /** The pairs that the answer explains, in the order in which they were asked. */
  whyNot?: { rows: Int32Array; cols: Int32Array };
  /** The columns then have no loads in their `Side`, and `"full"` fills the rows. */
  demands?: Demands;
  /** Makes it a stable matching. `size` is then `"any"`, and a row has at most one pair. */
  stable?: Stability;
  /** How often a pair may be used: above 1, or Infinity. Default 1. */
  pairLoad?: number;
  /** Where loads had decimals: the power of ten that made them whole. An answer's counts and total are divided by it. */
  loadScale?: number;
  /** Never empty. */
  quotas?: Quota[];
  /** How many next-best pairs the answer lists for each row. */
  alternates?: number;
  /** When the time runs out, the best solution so far is the answer. */
  onTimeLimit?: 'best';
  algorithm: Algorithm;
  warmStart?: WarmStart;
  trace: boolean;
  timeLimitMs?: number;
  notes?: Notes;
}

export interface Keep {
  pairs: PairList;
  /** Charged for each of the pairs that is allowed and not used. It may be 0 beside the goal `fewest-changes`. */
  penalty: number;
  /** The pairs that name someone who has left, as they were sent. The answer lists them as dropped. */
  gone?: [row: string | number, col: string | number][];
}

/** A rule on one attribute, which both ends of a pair have. In a pairing, `rows` and `cols` are one array. */
export interface Condition {
  rule: 'same' | 'different' | 'within';
  attribute: string;
  /** For each vertex: under `within` its number, and else a code that equal values share across the sides. */
  rows: Float64Array;
  cols: Float64Array;
  /** Under `within`: the greatest |row − column|, as float64 computes it. Otherwise 0. */
  most: number;
}

/** Sizes, and columns that may close. Demands and loads are whole thousandths. */
export interface Demands {
  /** One for each row, or one for each pair that has a value. */
  sizes: { kind: 'rows'; amounts: Float64Array } | DenseValues | SparseValues;
  /** The least and greatest load of each column. Under `tightest`, `max` is all Infinity. */
  min: Float64Array;
  max: Float64Array;
  /** The greatest load is to be as low as it can be, and the answer states it. */
  tightest?: true;
  /** 1 for a column that may have no pair, whatever its `min`. */
  orNone?: Int32Array;
  /** Charged for each column that has a pair. */
  openCost?: Float64Array;
  /** How many columns have a pair. `max` is at most their number. */
  open?: { min: number; max: number };
}

/** The columns' side of a stable matching. A pair is acceptable where both sides give it a value. */
export interface Stability {
  /** By row and column, like the problem's own values, or one number for each row that all columns share. */
  colValues: { kind: 'rows'; amounts: Float64Array } | DenseValues | SparseValues;
  colObjective: Objective;
  favour: 'rows' | 'cols';
}

/** What the reader has to tell the user. No solver or checker reads it. */
export interface Notes {
  /** Where it is not `assignment`. It has only picked the defaults. */
  type?: ProblemType;
  /** Sentences for the summary on what only the reader knows, such as lines that it left out. */
  remarks?: string[];
  reading?: Reading;
  /** The user's own words for the rows, the columns and the values. */
  headings?: { row?: string; col?: string; value?: string };
  /** Ranked choices: the place, from 1, that each row gave each column that it listed. */
  places?: SparseValues;
  /** Where the values are a sum: each table's own value for a pair, or NaN. These stay in the reader's thread. */
  parts?: { name: string; weight: number; valueAt(row: number, col: number): number }[];
}

export const PROBLEM_TYPES = ['assignment', 'max-weight'] as const;
export const OBJECTIVES = ['min', 'max'] as const;
export const NAMED_SIZES = ['full', 'maximum', 'any'] as const;
export const ALGORITHMS = ['auto', 'hungarian', 'naive'] as const;
export const GOALS = ['fewest-changes', 'most-best', 'fewest-worst'] as const;
export const METRICS = ['euclidean', 'sqeuclidean', 'manhattan', 'cosine', 'iou', 'haversine'] as const;

export type ProblemType = (typeof PROBLEM_TYPES)[number];
/** What a route that fixes the type of its problems fixes it to. */
export type Route = ProblemType | 'pairing' | 'stable';
export type Goal = (typeof GOALS)[number];
export type Objective = (typeof OBJECTIVES)[number];
export type Size = (typeof NAMED_SIZES)[number] | number;
export type Algorithm = (typeof ALGORITHMS)[number];
export type Metric = (typeof METRICS)[number];

/** An absent list means the default for every vertex. Loads are as sent: `"full"` has not raised them. */
export interface Side {
  count: number;
  ids?: string[];
  /** Default 0. */
  minLoad?: Loads;
  /** Default 1. */
  maxLoad?: Loads;
  /** Default 0. */
  penalty?: Float64Array;
  /** In the place of `penalty`: the charge for lacking a first pair, a second... They do not rise, and the last repeats. */
  steps?: Float64Array;
  attributes?: Map<string, Attribute>;
}

/** Whole numbers. Only a problem with `pairLoad` has loads past 32 bits. */
export type Loads = Int32Array | Float64Array;

/** The vertices that share a value are a group. */
export interface Attribute {
  /** The distinct values, in the order of first appearance. A number is written as JSON writes it. */
  groups: string[];
  /** For each vertex, a position in `groups`, or -1 for none. */
  groupOf: Int32Array;
}

/** Bounds on the number of pairs that touch each group of an attribute of `side`. */
export interface Quota {
  side: 'rows' | 'cols';
  /** A key of that side's `attributes`. */
  attribute: string;
  /** Only this group, as a position in `groups`. */
  group?: number;
  /** Counts for each vertex of the other side apart. */
  each: boolean;
  /** One bound for all groups, or one for each of `groups`. */
  min: number | Float64Array;
  /** Infinity where there is none. */
  max: number | Float64Array;
}

/** Distinct pairs, sorted by row and then column. */
export interface PairList {
  rows: Int32Array;
  cols: Int32Array;
}

/** Matching within one group, after reading. Every list of pairs has the lower index as its row. */
export interface PairingProblem {
  members: Pick<Side, 'count' | 'ids' | 'penalty' | 'attributes'>;
  /**
   * A matrix is symmetric, with NaN on its diagonal. Compressed rows hold each pair once, in the row of its
   * lower index. Points have one array as both `rows` and `cols`.
   */
  values: Values;
  objective: Objective;
  size: Size;
  limit?: number;
  locked: PairList;
  forbidden: PairList;
  conditions?: Condition[];
  timeLimitMs?: number;
  notes?: Notes;
}

export type AnyProblem = Problem | PairingProblem;

export type Values = DenseValues | SparseValues | PointValues;

export interface DenseValues {
  kind: 'dense';
  /** Row by row. NaN is a pair that is not allowed; every other cell is finite. */
  cells: Float64Array;
  /** Present when `cells` lies in WebAssembly memory, so that kernels read it where it is. */
  scratch?: Scratch;
  /** Of the cells as they were read. The checker takes it again, to see a stray write by a solver. */
  checksum?: bigint;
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
