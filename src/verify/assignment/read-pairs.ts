import type { Control } from '../../model/control.js';
import type { Problem, Side } from '../../model/problem.js';
import { Conditions } from '../common/conditions.js';
import { signOf } from '../common/handled.js';
import { allowanceOf } from '../common/metrics.js';
import {
  type Fields,
  isAbsent,
  isFields,
  isIndex,
  mismatch,
  readList,
  readNumber,
  show,
} from '../common/untrusted.js';
import { placeOfPair, valueFinder } from '../common/value-finder.js';
import { orFlags, refuse } from '../common/verdict.js';
import {
  type Alternates,
  KEPT,
  type Limit,
  type ListedPairs,
  LOCKED,
  PLAIN,
  type ValuedPairs,
} from './claim.js';
import { namePair } from './names.js';

const PAIRS_PER_CHECKPOINT = 16_384;

/** Reads the answer's pairs. They must be distinct and allowed, have true values and ids, and include every locked pair. */
export function readChosen(problem: Problem, stated: unknown, limit: Limit, control: Control): ListedPairs {
  const list = readList(stated, 'pairs');
  const counts = new Array<number>(list.length);
  const { rows, cols, values } = readEach(problem, list, 'pairs', control, ({ count }, at) => {
    counts[at] = readCount(problem, count, at);
  });
  const chosen = sortPairs(problem, {
    rows,
    cols,
    values,
    counts,
    roles: new Array(rows.length).fill(PLAIN),
  });
  const { locked } = problem;
  for (let next = 0; next < locked.rows.length; next++) {
    const [row, col] = [locked.rows[next], locked.cols[next]];
    const at = placeOfPair(chosen, row, col);
    if (at < 0) refuse(`The pair of ${namePair(problem, row, col)} is locked, but the answer leaves it out.`);
    chosen.roles[at] = LOCKED;
  }
  checkAllowed(problem, chosen, limit, chosen.roles);
  return chosen;
}

/** Adds to the chosen pairs the unused ones that `keep` charges for. */
export function withKept(problem: Problem, chosen: ListedPairs, limit: Limit): ListedPairs {
  if (!problem.keep) return chosen;
  const { rows, cols } = problem.keep.pairs;
  const sign = signOf(problem.objective);
  const allowance = allowanceOf(problem.values);
  const valueAt = valueFinder(problem);
  const conditions = new Conditions(problem.conditions);
  const places = rows.map((row, next) => placeOfPair(chosen, row, cols[next]));
  for (const [next, at] of places.entries()) {
    if (at >= 0) {
      if (chosen.roles[at] !== LOCKED) chosen.roles[at] = KEPT;
      continue;
    }
    const [row, col] = [rows[next], cols[next]];
    const value = valueAt(row, col);
    if (!(sign * value - allowance <= limit(row)) || placeOfPair(problem.forbidden, row, col) >= 0) continue;
    if (conditions.brokenBy(row, col)) continue;
    chosen.rows.push(row);
    chosen.cols.push(col);
    chosen.values.push(value + sign * allowance);
    chosen.counts.push(0);
    chosen.roles.push(KEPT);
  }
  return sortPairs(problem, chosen);
}

/**
 * Reads the alternates. They must be distinct, allowed and unused, have true values and ids, and not be too many in a
 * row.
 */
export function readAlternates(
  problem: Problem,
  stated: unknown,
  listed: ListedPairs,
  limit: Limit,
  control: Control,
): Alternates | undefined {
  const most = problem.alternates;
  if (!most) {
    if (isAbsent(stated) || readList(stated, 'alternates').length === 0) return undefined;
    refuse(`The answer has alternates, but the problem asks for none.${orFlags('alternates')}`);
  }
  const atLeast: number[] = [];
  const pairs = readEach(problem, readList(stated, 'alternates'), 'alternates', control, (pair, at) =>
    atLeast.push(readNumber(pair.atLeast, `alternates[${at}].atLeast`)),
  );
  const alternates = sortPairs(problem, { ...pairs, atLeast });
  checkAllowed(problem, alternates, limit);
  const { rows, cols } = alternates;
  for (const [at, row] of rows.entries()) {
    if (listed.counts[placeOfPair(listed, row, cols[at])] > 0)
      refuse(`The pair of ${namePair(problem, row, cols[at])} is in use, so it is no alternate.`);
    if (rows[at + most] === row)
      refuse(`Row ${row} has more than ${most} alternates.${orFlags('alternates')}`);
  }
  return alternates;
}

function readCount({ pairLoad }: Problem, count: unknown, at: number): number {
  if (pairLoad === undefined && isAbsent(count)) return 1;
  const most = Math.min(pairLoad ?? 1, Number.MAX_SAFE_INTEGER);
  if (isIndex(count, most + 1) && count > 0) return count;
  return mismatch(`pairs[${at}].count`, count, `an integer from 1 to ${most}`, orFlags('pairLoad'));
}

function readEach(
  problem: Problem,
  list: readonly unknown[],
  name: string,
  control: Control,
  readRest: (pair: Fields, at: number) => void,
): ValuedPairs {
  const { length } = list;
  const pairs: ValuedPairs = { rows: new Array(length), cols: new Array(length), values: new Array(length) };
  const valueAt = valueFinder(problem);
  const allowance = allowanceOf(problem.values);
  for (let at = 0; at < length; at++) {
    if ((at + 1) % PAIRS_PER_CHECKPOINT === 0) control.checkpoint();
    const pair = list[at];
    if (!isFields(pair)) mismatch(`${name}[${at}]`, pair, 'an object');
    const { row, col, value, rowId, colId } = pair;
    if (!isIndex(row, problem.rows.count))
      mismatch(`${name}[${at}].row`, row, `an index below ${problem.rows.count}`);
    if (!isIndex(col, problem.cols.count))
      mismatch(`${name}[${at}].col`, col, `an index below ${problem.cols.count}`);
    const actual = valueAt(row, col);
    if (!Number.isFinite(actual))
      refuse(
        `The pair of ${namePair(problem, row, col)} is not allowed: the problem gives it no value.${orFlags('unlisted or values')}`,
      );
    if (value !== actual && !(Math.abs(readNumber(value, `${name}[${at}].value`) - actual) <= allowance))
      mismatch(`${name}[${at}].value`, value, `${actual}, as in the problem`, orFlags('scores or values'));
    if (!isTrueId(rowId, problem.rows, row)) refuseId(`${name}[${at}].rowId`, rowId, problem.rows.ids?.[row]);
    if (!isTrueId(colId, problem.cols, col)) refuseId(`${name}[${at}].colId`, colId, problem.cols.ids?.[col]);
    readRest(pair, at);
    pairs.rows[at] = row;
    pairs.cols[at] = col;
    pairs.values[at] = value as number;
  }
  return pairs;
}

function isTrueId(stated: unknown, side: Side, vertex: number): boolean {
  return isAbsent(stated) || stated === side.ids?.[vertex];
}

function refuseId(place: string, stated: unknown, id: string | undefined): never {
  return mismatch(place, stated, id === undefined ? 'absent, as that side has no ids' : show(id));
}

function checkAllowed(
  problem: Problem,
  { rows, cols, values }: ValuedPairs,
  limit: Limit,
  roles?: number[],
): void {
  const sign = signOf(problem.objective);
  const conditions = new Conditions(problem.conditions);
  for (let at = 0; at < rows.length; at++) {
    const fault = roles?.[at] === LOCKED ? undefined : conditions.faultOf(rows[at], cols[at]);
    if (fault) refuse(`The pair of ${namePair(problem, rows[at], cols[at])} ${fault}${orFlags('locked')}`);
    if (problem.forbidden.rows.length > 0 && placeOfPair(problem.forbidden, rows[at], cols[at]) >= 0)
      refuse(`The pair of ${namePair(problem, rows[at], cols[at])} is forbidden.`);
    if (sign * values[at] <= limit(rows[at]) || roles?.[at] === LOCKED) continue;
    refuse(
      `The pair of ${namePair(problem, rows[at], cols[at])} is not allowed: its value ${values[at]} is worse than the limit ${sign * limit(rows[at])}.${orFlags('locked')}`,
    );
  }
}

function firstOutOfOrder({ rows, cols }: ValuedPairs): number {
  for (let at = 1; at < rows.length; at++)
    if ((rows[at] - rows[at - 1] || cols[at] - cols[at - 1]) <= 0) return at;
  return -1;
}

/** Every field of `pairs` is a list with one number for each pair. */
function sortPairs<Pairs extends ValuedPairs>(problem: Problem, pairs: Pairs): Pairs {
  if (firstOutOfOrder(pairs) < 0) return pairs;
  const { rows, cols } = pairs;
  const order = rows.map((_, at) => at).sort((a, b) => rows[a] - rows[b] || cols[a] - cols[b]);
  const sorted = Object.fromEntries(
    Object.entries(pairs).map(([name, list]) => [name, order.map((at) => list[at])]),
  ) as unknown as Pairs;
  const repeat = firstOutOfOrder(sorted);
  if (repeat >= 0)
    refuse(`The pair of ${namePair(problem, sorted.rows[repeat], sorted.cols[repeat])} is listed twice.`);
  return sorted;
}
