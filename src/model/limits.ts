/** The largest problem that is read. Past one of these the answer is `too_large`. */
export interface ProblemLimits {
  /** Bytes of a body, as sent and after decompression. */
  bodyBytes: number;
  /** Cells of a dense matrix, whether it is sent or computed from points. */
  cells: number;
  /** Entries of `edges`, or pairs of points within `limit`. */
  edges: number;
  /** Rows, and also columns. */
  vertices: number;
  /** Problems in one batch. */
  batchProblems: number;
}

export const DEFAULT_LIMITS: ProblemLimits = {
  bodyBytes: 2000 * 2 ** 20,
  cells: 15_000 ** 2,
  edges: 20_000_000,
  vertices: 2_000_000,
  batchProblems: 100_000,
};

/** UTF-16 code units in an id. */
export const LONGEST_ID = 1024;

/** Entries of `quotas`. */
export const MOST_QUOTAS = 1000;

/** The numbers that quotas bound: one for each group, and under `each` for each group and vertex. */
export const MOST_QUOTA_COUNTS = 20_000_000;

/** `alternates` for one row. */
export const MOST_ALTERNATES = 100;

/** Entries of `whyNot`. */
export const MOST_WHY_NOT = 20;

/** Distinct values under a goal by rank. */
export const MOST_RANKS = 100;

/** Entries of a penalty's `steps`. */
export const MOST_STEPS = 1000;

/** Loads are held as 32-bit integers. With `pairLoad` above 1, a side's may add up to 2^53 − 1. */
export const LARGEST_LOAD = 2 ** 31 - 1;
