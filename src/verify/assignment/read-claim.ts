import type { Answer } from '../../model/answer.js';
import type { Control } from '../../model/control.js';
import type { Problem, Side } from '../../model/problem.js';
import {
  checkGoal,
  checkIds,
  checkNoSizeDual,
  checkUnmatched,
  checkWhole,
  isFree,
  LAYOUT,
  readRests,
} from '../common/answer-parts.js';
import { Conditions } from '../common/conditions.js';
import { checkFields, checkValueFields, type Handling, signOf } from '../common/handled.js';
import { justBelow } from '../common/sums.js';
import {
  type Fields,
  isAbsent,
  mismatch,
  readFields,
  readList,
  readNumber,
  readNumbers,
  show,
} from '../common/untrusted.js';
import { orFlags, refuse } from '../common/verdict.js';
import {
  type Claim,
  type Duals,
  type Limit,
  type ListedPairs,
  LOCKED,
  type LoadRange,
  loadRanges,
  type Ray,
  type Solution,
} from './claim.js';
import { nameVertex, type SideName } from './names.js';
import { Counter, groupsCross, readQuotaDuals } from './quotas.js';
import { readAlternates, readChosen, withKept } from './read-pairs.js';

const PROBLEM: Handling<Problem> = {
  rows: 'checked',
  cols: 'checked',
  values: 'checked',
  objective: 'checked',
  size: 'checked',
  limit: 'checked',
  rowLimits: 'checked',
  tightest: 'checked',
  locked: 'checked',
  forbidden: 'checked',
  keep: 'checked',
  demands: 'checked',
  conditions: 'checked',
  goals: 'checked',
  // check-answer.ts hands a stable matching to its own checker.
  stable: 'checked',
  draw: 'ignored',
  whyNot: 'ignored',
  pairLoad: 'checked',
  loadScale: 'checked',
  quotas: 'checked',
  alternates: 'checked',
  onTimeLimit: 'checked',
  algorithm: 'ignored',
  warmStart: 'ignored',
  trace: 'ignored',
  timeLimitMs: 'ignored',
  notes: 'ignored',
};

const SIDE: Handling<Side> = {
  count: 'checked',
  ids: 'checked',
  minLoad: 'checked',
  maxLoad: 'checked',
  penalty: 'checked',
  steps: 'checked',
  attributes: 'checked',
};

/** What the rest of an answer is read against. */
export interface Context {
  problem: Problem;
  sign: 1 | -1;
  counters: Counter[];
  conditions: Conditions;
  /** The problem's own limit, which that of an answer may tighten. */
  limit: Limit;
  control: Control;
}

const READERS: Record<Exclude<Answer['status'], 'stable'>, (context: Context, answer: Fields) => Claim> = {
  optimal: (context, answer) => readSolved(context, answer, true),
  feasible: (context, answer) => readSolved(context, answer, false),
  infeasible: readInfeasible,
};

/** Refuses a problem that is not handled, and an answer that is not even about it. */
export function readOutline(
  problem: Problem,
  untrusted: unknown,
  control: Control,
): { context: Context; answer: Fields; status: keyof typeof READERS } {
  checkHandled(problem);
  const sign = signOf(problem.objective);
  const counters = problem.quotas?.map((quota, at) => new Counter(problem, quota, at)) ?? [];
  const answer = readFields(untrusted, 'The answer');
  const { status } = answer;
  if (typeof status !== 'string' || !Object.hasOwn(READERS, status))
    mismatch('status', status, '"optimal", "feasible" or "infeasible"');
  checkHeader(problem, answer);
  if (
    status === 'feasible' &&
    problem.onTimeLimit !== 'best' &&
    !problem.demands &&
    !groupsCross(counters, control)
  )
    refuse(
      `status is "feasible", which needs onTimeLimit "best", demands, or quotas whose groups cross.${orFlags('those')}`,
    );
  const context = {
    problem,
    sign,
    counters,
    conditions: new Conditions(problem.conditions),
    limit: limitOf(problem, sign),
    control,
  };
  return { context, answer, status: status as keyof typeof READERS };
}

/** Refuses an answer for anything that shows without the certificate's sums. */
export function readClaim(problem: Problem, untrusted: unknown, control: Control): Claim {
  const { context, answer, status } = readOutline(problem, untrusted, control);
  return READERS[status](context, answer);
}

const KEEP: Handling<NonNullable<Problem['keep']>> = {
  pairs: 'checked',
  penalty: 'checked',
  gone: 'ignored',
};

function checkHandled(problem: Problem): void {
  checkFields(problem, PROBLEM, 'the problem');
  checkFields(problem.rows, SIDE, 'the rows');
  checkFields(problem.cols, SIDE, 'the columns');
  checkValueFields(problem.values);
  if (problem.keep) checkFields(problem.keep, KEEP, 'keep');
  isFree(problem.size);
}

function limitOf({ limit, rowLimits }: Problem, sign: number): Limit {
  const worst = limit === undefined ? Number.POSITIVE_INFINITY : sign * limit;
  return rowLimits ? (row) => Math.min(worst, sign * rowLimits[row]) : () => worst;
}

export function checkHeader(problem: Problem, answer: Fields): void {
  const { shape, rows, cols } = answer;
  checkGoal(problem, answer);
  if (!isAbsent(shape)) {
    const [rowCount, colCount] = readList(shape, 'shape', 2);
    if (rowCount !== problem.rows.count || colCount !== problem.cols.count)
      refuse(
        `shape is [${show(rowCount)}, ${show(colCount)}], but the problem's is [${problem.rows.count}, ${problem.cols.count}].${orFlags(LAYOUT)}`,
      );
  }
  checkIds(rows, 'rows', problem.rows.ids);
  checkIds(cols, 'cols', problem.cols.ids);
}

/** What an answer's pairs come to, once they are found to keep the loads and quotas. */
export interface Chosen
  extends Pick<Claim, 'rows' | 'cols' | 'listed'>,
    Pick<Solution, 'rowLoads' | 'colLoads' | 'quotaCounts' | 'total'> {
  pairCount: number;
  /** The answer's own limit, as a cost, under `limit: "tightest"`. */
  tightest: number | undefined;
  limit: Limit;
}

export function readPairs(context: Context, answer: Fields): Chosen {
  const { problem, counters, control } = context;
  const { size } = problem;
  const { rows, cols } = loadRanges(problem);
  const chosen = readChosen(problem, answer.pairs, context.limit, control);
  const rowLoads = checkLoads(chosen.rows, chosen.counts, 'row', rows);
  const colLoads = checkLoads(chosen.cols, chosen.counts, 'column', cols);
  const pairCount = rowLoads.reduce((sum, load) => sum + load, 0);
  if (typeof size === 'number' && pairCount !== size)
    refuse(`The answer has ${pairCount} pairs, but size asks for ${size}.`);
  const quotaCounts = counters.map((counter) => {
    control.checkpoint();
    return counter.count(chosen);
  });
  checkUnmatched(answer.unmatchedRows, 'unmatchedRows', rowLoads);
  checkUnmatched(answer.unmatchedCols, 'unmatchedCols', colLoads);
  const total = readNumber(answer.total, 'total');
  const tightest = readTightest(context, chosen, answer.limit);
  const limit = tightest === undefined ? context.limit : () => tightest;
  const listed = withKept(problem, chosen, limit);
  return { rows, cols, listed, rowLoads, colLoads, quotaCounts, total, pairCount, tightest, limit };
}

function readSolved(context: Context, answer: Fields, isOptimal: boolean): Claim {
  const { problem, sign, control } = context;
  const { size } = problem;
  const { rows, cols, listed, rowLoads, colLoads, quotaCounts, total, pairCount, tightest, limit } =
    readPairs(context, answer);
  const alternates = readAlternates(problem, answer.alternates, listed, limit, control);

  const certificate = readFields(answer.certificate, 'certificate');
  const stages = readStages(context, certificate, isOptimal, pairCount, limit);
  // A stage may have settled a count, whose later duals can then have either sign. stages.ts checks the signs of the
  // others.
  const quotaSign = stages ? 0 : sign;
  const duals = readDuals(context, certificate, 'certificate', quotaSign, pairCount, limit);
  duals.rests = readRests(certificate).map(([rest, place]) =>
    readDuals(context, rest, place, quotaSign, pairCount, limit),
  );
  if (isFree(size))
    for (const part of [duals, ...duals.rests, ...(stages ?? [])]) checkNoSizeDual(size, part.size);
  const rays: Ray[] = [];
  const addProof = (name: string, count: number, under: Limit, what: string): void => {
    if (!isOptimal && isAbsent(certificate[name])) return;
    const place = `certificate.${name}`;
    const ray = readWholeDuals(context, certificate[name], place, 1, count, under);
    rays.push({ ...ray, failure: `${place} does not rule out ${count} pairs${what}` });
  };
  if (size === 'maximum') addProof('sizeProof', pairCount + 1, context.limit, '');
  if (tightest !== undefined) {
    const better = justBelow(tightest);
    addProof('limitProof', pairCount, () => better, ' that are better than the limit');
  }
  const shortOfProof = isOptimal ? undefined : { gap: answer.gap, bound: answer.bound };
  const solution = { rowLoads, colLoads, quotaCounts, total, duals, shortOfProof, alternates, stages };
  return { problem, sign, conditions: context.conditions, rows, cols, listed, solution, rays };
}

/** A feasible answer may have no stages. It then claims nothing of the goals, and its bound is for all solutions. */
function readStages(
  context: Context,
  { stages }: Fields,
  isOptimal: boolean,
  pairCount: number,
  limit: Limit,
): Duals[] | undefined {
  if (!context.problem.goals || (!isOptimal && isAbsent(stages))) return undefined;
  return readList(stages, 'certificate.stages').map((stage, at) =>
    readWholeDuals(context, stage, `certificate.stages[${at}]`, 0, pairCount, limit),
  );
}

/** Reads the answer's own limit, as a cost. Only `limit: "tightest"` allows one, and then needs it. */
function readTightest(
  { problem, sign }: Context,
  { values, roles }: ListedPairs,
  stated: unknown,
): number | undefined {
  let worst: number | undefined;
  for (let at = 0; problem.tightest && at < values.length; at++)
    if (roles[at] !== LOCKED) worst = Math.max(worst ?? Number.NEGATIVE_INFINITY, sign * values[at]);
  if (worst === undefined && !isAbsent(stated))
    mismatch('limit', stated, 'absent', orFlags('limit "tightest"'));
  if (worst !== undefined && stated !== sign * worst)
    mismatch('limit', stated, `${sign * worst}, the worst value among the pairs that are not locked`);
  return worst;
}

function readInfeasible(context: Context, answer: Fields): Claim {
  const { problem, sign, limit } = context;
  const { size, locked } = problem;
  const ray = readWholeDuals(
    context,
    answer.certificate,
    'certificate',
    1,
    typeof size === 'number' ? size : 0,
    limit,
  );
  if (typeof size !== 'number') checkNoSizeDual(size, ray.size);
  const all = (entry: number): number[] => new Array(locked.rows.length).fill(entry);
  // No value counts in a ray.
  const listed = {
    rows: [...locked.rows],
    cols: [...locked.cols],
    values: all(0),
    counts: all(1),
    roles: all(LOCKED),
  };
  const rays = [{ ...ray, failure: 'The certificate does not prove the problem infeasible' }];
  return {
    problem,
    sign,
    conditions: context.conditions,
    ...loadRanges(problem),
    listed,
    solution: undefined,
    rays,
  };
}

function checkLoads(ends: number[], counts: number[], name: SideName, range: LoadRange): number[] {
  const loads = new Array<number>(range.side.count).fill(0);
  for (let at = 0; at < ends.length; at++) loads[ends[at]] += counts[at];
  for (let vertex = 0; vertex < loads.length; vertex++) {
    const load = loads[vertex];
    if (load >= range.low(vertex) && load <= range.high(vertex)) continue;
    const rule =
      load > range.high(vertex) ? `at most ${range.high(vertex)}` : `at least ${range.low(vertex)}`;
    refuse(
      `The load of ${nameVertex(name, range.side, vertex)} is ${load}, but must be ${rule}.${orFlags(`${name.slice(0, 3)}Load, size or a side table`)}`,
    );
  }
  return loads;
}

function readDuals(
  { problem, counters }: Context,
  fields: Fields,
  place: string,
  sign: number,
  pairCount: number,
  limit: Limit,
): Duals {
  return {
    rows: readNumbers(fields.rowDuals, `${place}.rowDuals`, problem.rows.count),
    cols: readNumbers(fields.colDuals, `${place}.colDuals`, problem.cols.count),
    size: readNumber(fields.sizeDual, `${place}.sizeDual`),
    quotas: readQuotaDuals(counters, fields.quotaDuals, `${place}.quotaDuals`, sign),
    rests: [],
    pairCount,
    limit,
  };
}

function readWholeDuals(
  context: Context,
  stated: unknown,
  place: string,
  sign: number,
  pairCount: number,
  limit: Limit,
): Duals {
  const ray = readDuals(context, readFields(stated, place), place, sign, pairCount, limit);
  checkWhole(ray.rows, (at) => `${place}.rowDuals[${at}]`);
  checkWhole(ray.cols, (at) => `${place}.colDuals[${at}]`);
  checkWhole([ray.size], () => `${place}.sizeDual`);
  for (const { duals } of ray.quotas) checkWhole([...duals.values()], () => `A dual in ${place}.quotaDuals`);
  return ray;
}
