// A stable matching is proven by looking at every acceptable pair: none may block it (Abraham, Irving and Manlove 2007).
import type { Verdict } from '../../model/answer.js';
import type { Control } from '../../model/control.js';
import type { Problem, Side, Stability } from '../../model/problem.js';
import type { ListedPairs } from '../assignment/claim.js';
import { namePair, nameVertex } from '../assignment/names.js';
import { Counter } from '../assignment/quotas.js';
import { checkHeader } from '../assignment/read-claim.js';
import { readChosen } from '../assignment/read-pairs.js';
import { checkUnmatched } from '../common/answer-parts.js';
import { checkFields, checkValueFields, type Handling, signOf } from '../common/handled.js';
import { CompensatedSum } from '../common/sums.js';
import { mismatch, readFields, readList, readNumber } from '../common/untrusted.js';
import { placeOfPair, valueFinder } from '../common/value-finder.js';
import { orFlags, refuse } from '../common/verdict.js';

type StableProblem = Problem & { stable: Stability };
type RankOf = (row: number, col: number) => number;

// Any other field is refused. The draw and `favour` pick among stable matchings, and make none of them unstable.
const PROBLEM = {
  rows: 'checked',
  cols: 'checked',
  values: 'checked',
  objective: 'checked',
  size: 'checked',
  forbidden: 'checked',
  quotas: 'checked',
  stable: 'checked',
  locked: 'checked',
  draw: 'ignored',
  whyNot: 'ignored',
  algorithm: 'ignored',
  trace: 'ignored',
  timeLimitMs: 'ignored',
  notes: 'ignored',
} as Handling<Problem>;
const ROWS = { count: 'checked', ids: 'checked', attributes: 'ignored' } as Handling<Side>;
const COLS: Handling<Side> = { ...ROWS, maxLoad: 'checked', attributes: 'checked' };
const STABILITY: Handling<Stability> = { colValues: 'checked', colObjective: 'checked', favour: 'ignored' };

const ROWS_PER_CHECKPOINT = 256;
const FLAGS = 'colValues, priority, colObjective or a load';

function checkHandled(problem: StableProblem): void {
  checkFields(problem, PROBLEM, 'a stable matching');
  checkFields(problem.rows, ROWS, 'the rows of a stable matching');
  checkFields(problem.cols, COLS, 'the columns of a stable matching');
  checkFields(problem.stable, STABILITY, 'a stable matching');
  checkValueFields(problem.values);
  const { quotas = [] } = problem;
  const isCap = quotas.every(
    ({ side, each, min, attribute }) =>
      side === 'cols' && !each && min === 0 && attribute === quotas[0].attribute,
  );
  if (!isCap || problem.locked.rows.length > 0 || problem.values.kind === 'points')
    refuse(
      'This checker handles a stable matching only with no locks, no points, and caps on one attribute.',
    );
}

/** Gives a function for how a column ranks a row. Lower is better, and NaN is not acceptable. */
function colRanks({ stable: { colValues, colObjective }, cols }: StableProblem): RankOf {
  const sign = signOf(colObjective);
  if (colValues.kind === 'rows') return (row) => sign * colValues.amounts[row];
  checkValueFields(colValues);
  const valueAt = valueFinder({ values: colValues, cols });
  return (row, col) => sign * valueAt(row, col);
}

/** Columns, or groups of them: how many rows each holds and may hold, and the worst rank among those. */
class Holders {
  readonly loads: number[];
  readonly worst: number[];
  private readonly room: (holder: number) => number;

  constructor(count: number, room: (holder: number) => number) {
    this.loads = new Array(count).fill(0);
    this.worst = new Array(count).fill(Number.NEGATIVE_INFINITY);
    this.room = room;
  }

  admit(holder: number, rank: number): void {
    this.loads[holder]++;
    this.worst[holder] = Math.max(this.worst[holder], rank);
  }

  spare(holder: number): number {
    return this.room(holder) - this.loads[holder];
  }
}

interface Matching {
  /** For each row, its column or −1, and what that costs it. */
  colOf: number[];
  costOf: number[];
  cols: Holders;
  groups: Holders;
  groupOf: (col: number) => number;
}

function matchingOf(problem: StableProblem, chosen: ListedPairs, rankOf: RankOf): Matching {
  const counters = problem.quotas?.map((quota, at) => new Counter(problem, quota, at)) ?? [];
  for (const counter of counters) counter.count(chosen);
  const { groups = [], groupOf } = counters[0]?.attribute ?? {};
  const caps = groups.map((_, group) =>
    Math.min(
      ...counters
        .filter(({ quota }) => (quota.group ?? group) === group)
        .map((counter) => counter.most(group)),
    ),
  );
  const matching: Matching = {
    colOf: new Array(problem.rows.count).fill(-1),
    costOf: new Array(problem.rows.count).fill(Number.POSITIVE_INFINITY),
    cols: new Holders(problem.cols.count, (col) => problem.cols.maxLoad?.[col] ?? 1),
    groups: new Holders(groups.length, (group) => caps[group]),
    groupOf: (col) => groupOf?.[col] ?? -1,
  };
  const sign = signOf(problem.objective);
  for (const [at, row] of chosen.rows.entries()) {
    const col = chosen.cols[at];
    const rank = rankOf(row, col);
    if (Number.isNaN(rank))
      refuse(`The pair of ${namePair(problem, row, col)} is not acceptable to the column.`);
    if (matching.colOf[row] >= 0)
      refuse(`The answer has ${nameVertex('row', problem.rows, row)} in two pairs.`);
    matching.colOf[row] = col;
    matching.costOf[row] = sign * chosen.values[at];
    matching.cols.admit(col, rank);
    if (matching.cols.spare(col) < 0)
      refuse(`The load of ${nameVertex('column', problem.cols, col)} is above its max.${orFlags(FLAGS)}`);
    if (matching.groupOf(col) >= 0) matching.groups.admit(matching.groupOf(col), rank);
  }
  return matching;
}

/** Whether a column would take a row that wants it. */
function wouldAdmit(
  { cols, groups, groupOf, colOf }: Matching,
  row: number,
  col: number,
  rank: number,
): boolean {
  if (cols.spare(col) === 0) return rank < cols.worst[col];
  const group = groupOf(col);
  if (group < 0 || groups.spare(group) > 0) return true;
  return (colOf[row] >= 0 && groupOf(colOf[row]) === group) || rank < groups.worst[group];
}

function checkNoPairBlocks(
  problem: StableProblem,
  matching: Matching,
  rankOf: RankOf,
  control: Control,
): void {
  const { values, forbidden, rows, cols } = problem;
  const sign = signOf(problem.objective);
  const judge = (row: number, col: number): void => {
    const rank = rankOf(row, col);
    if (Number.isNaN(rank) || !wouldAdmit(matching, row, col, rank) || placeOfPair(forbidden, row, col) >= 0)
      return;
    refuse(
      `The pair of ${namePair(problem, row, col)} blocks the matching: each would rather have the other.${orFlags(FLAGS)}`,
    );
  };
  for (let row = 0; row < rows.count; row++) {
    if (row % ROWS_PER_CHECKPOINT === 0) control.checkpoint();
    const own = matching.costOf[row];
    if (values.kind === 'dense') {
      for (let col = 0; col < cols.count; col++)
        if (sign * values.cells[row * cols.count + col] < own) judge(row, col);
    } else if (values.kind === 'sparse') {
      for (let at = values.rowStart[row]; at < values.rowStart[row + 1]; at++)
        if (sign * values.values[at] < own) judge(row, values.cols[at]);
    }
  }
}

function checkCutoffs(problem: StableProblem, { cols }: Matching, certificate: unknown): void {
  const stated = readList(
    readFields(certificate, 'certificate').cutoffs,
    'certificate.cutoffs',
    problem.cols.count,
  );
  const sign = signOf(problem.stable.colObjective);
  for (const [col, cutoff] of stated.entries()) {
    const isFull = cols.loads[col] > 0 && cols.spare(col) === 0;
    const truth = isFull ? sign * cols.worst[col] : null;
    if (cutoff !== truth)
      mismatch(
        `certificate.cutoffs[${col}]`,
        cutoff,
        isFull
          ? `${truth}, the worst value that the column admitted`
          : 'null, as the column is not full of rows',
      );
  }
}

/** Checks the total and gives its tolerance, which is 0 for integers, and else a billionth of the values' sizes. */
function checkTotal(values: number[], stated: unknown): number {
  const total = new CompensatedSum();
  let magnitude = 0;
  for (const value of values) {
    total.add(value);
    magnitude += Math.abs(value);
  }
  const tolerance = magnitude < 2 ** 53 && values.every(Number.isInteger) ? 0 : magnitude / 1e9;
  if (!(Math.abs(readNumber(stated, 'total') - total.value) <= tolerance))
    mismatch('total', stated, `${total.value}, the sum of the pairs' values`);
  return tolerance;
}

export function checkStable(problem: StableProblem, untrusted: unknown, control: Control): Verdict {
  checkHandled(problem);
  const answer = readFields(untrusted, 'The answer');
  if (answer.status !== 'stable') mismatch('status', answer.status, '"stable"', orFlags('type'));
  checkHeader(problem, answer);
  const rankOf = colRanks(problem);
  const chosen = readChosen(problem, answer.pairs, () => Number.POSITIVE_INFINITY, control);
  const matching = matchingOf(problem, chosen, rankOf);
  checkUnmatched(
    answer.unmatchedRows,
    'unmatchedRows',
    matching.colOf.map((col) => (col < 0 ? 0 : 1)),
  );
  checkUnmatched(answer.unmatchedCols, 'unmatchedCols', matching.cols.loads);
  checkCutoffs(problem, matching, answer.certificate);
  checkNoPairBlocks(problem, matching, rankOf, control);
  return { valid: true, gap: 0, tolerance: checkTotal(chosen.values, answer.total) };
}
