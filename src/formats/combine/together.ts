// With `together`, rows that share a value of an attribute form a party. It becomes one row, with their values and
// demands added up.
import { quote } from '../../model/errors.js';
import { LONGEST_ID } from '../../model/limits.js';
import type { Attribute, PairList, Problem, Side, SparseValues } from '../../model/problem.js';
import { counted, someOf } from '../../model/words.js';
import type { FileContext, Stated } from '../file/context.js';
import { allocatePlain } from '../resolve/context.js';
import { badField } from '../resolve/faults.js';
import { isStable } from '../resolve/goal.js';
import { areDistinct, groupBy, indices, sumOf } from '../resolve/lists.js';
import { type PairValues, valueAt } from '../resolve/pair-values.js';

const misfit = (text: string): Error => badField('together', text);

/** Returns the rows of each party, in the order of their first members. A row with no value is a party of its own. */
function partiesOf({ groupOf }: Attribute): number[][] {
  return [...groupBy(groupOf.keys(), (row) => (groupOf[row] < 0 ? ~row : groupOf[row])).values()];
}

const totalOf = (rows: number[], amountOf: (row: number) => number): number => sumOf(rows.map(amountOf));

/**
 * Builds the parties' values. `merge` gives a party's number for a column, or NaN. In sparse values, only the first
 * member's pairs are tried.
 */
function merged(
  values: PairValues,
  parties: number[][],
  colCount: number,
  merge: (rows: number[], col: number) => number,
  context: FileContext,
): PairValues {
  if (values.kind === 'dense') {
    const result = allocatePlain(parties.length, colCount, context);
    for (const [party, rows] of parties.entries()) {
      for (let col = 0; col < colCount; col++) result.cells[party * colCount + col] = merge(rows, col);
      context.control.checkpoint();
    }
    return result;
  }
  const rowStart = new Int32Array(parties.length + 1);
  const cols = new Int32Array(values.cols.length);
  const numbers = new Float64Array(values.cols.length);
  let count = 0;
  for (const [party, rows] of parties.entries()) {
    for (const col of values.cols.subarray(values.rowStart[rows[0]], values.rowStart[rows[0] + 1])) {
      numbers[count] = merge(rows, col);
      if (!Number.isNaN(numbers[count])) cols[count++] = col;
    }
    rowStart[party + 1] = count;
    if (party % 256 === 255) context.control.checkpoint();
  }
  return { kind: 'sparse', rowStart, cols: cols.subarray(0, count), values: numbers.subarray(0, count) };
}

function mergedSide(side: Side, parties: number[][], attribute: Attribute): Side {
  const { ids, minLoad, maxLoad, penalty, attributes = new Map<string, Attribute>() } = side;
  const idOf = (rows: number[]): string => {
    // A draw goes by this name, so it must not depend on the order of the lines.
    const joined = (ids ? rows.map((row) => ids[row]).sort() : rows).join(' + ');
    return joined.length <= LONGEST_ID ? joined : attribute.groups[attribute.groupOf[rows[0]]];
  };
  /** Returns each party's number, or undefined if the members of some party differ. */
  const shared = <Numbers extends Int32Array | Float64Array>(numbers: Numbers): Numbers | undefined =>
    parties.every((rows) => rows.every((row) => numbers[row] === numbers[rows[0]]))
      ? (numbers.slice(0, parties.length).map((_, party) => numbers[parties[party][0]]) as Numbers)
      : undefined;
  if ([minLoad, maxLoad].some((loads) => loads && !shared(loads)) || side.steps)
    throw misfit('needs the members of a group to have the same loads, and no steps of penalties.');
  const mergedIds = parties.map(idOf);
  if (!areDistinct(mergedIds)) throw misfit('would give two rows the same name. Rename the groups.');
  const kept = [...attributes].flatMap(([name, { groups, groupOf }]) => {
    const own = shared(groupOf);
    return own ? [[name, { groups, groupOf: own }] as const] : [];
  });
  return {
    count: parties.length,
    ids: mergedIds,
    ...(minLoad && { minLoad: shared(minLoad) }),
    ...(maxLoad && { maxLoad: shared(maxLoad) }),
    ...(penalty && { penalty: Float64Array.from(parties, (rows) => totalOf(rows, (row) => penalty[row])) }),
    attributes: new Map(kept),
  };
}

/** A rule about one member holds for the party. The pairs come sorted, and each once. */
function mergedPairs({ rows, cols }: PairList, partyOf: Int32Array, colCount: number): PairList {
  const keys = Float64Array.from(
    new Set(Array.from(rows, (row, at) => partyOf[row] * colCount + cols[at])),
  ).sort();
  return {
    rows: Int32Array.from(keys, (key) => Math.floor(key / colCount)),
    cols: Int32Array.from(keys, (key) => key % colCount),
  };
}

/** A party may have a column only where each member may: within their limit, under every condition, and not forbidden. */
function allowance(problem: Problem, values: PairValues): (row: number, col: number) => number {
  const { cols, objective, limit, rowLimits, conditions = [], locked, forbidden } = problem;
  const [isLocked, isForbidden] = [locked, forbidden].map(
    (pairs) => new Set(Array.from(pairs.rows, (row, at) => row * cols.count + pairs.cols[at])),
  );
  return (row, col) => {
    const value = valueAt(values, cols.count, row, col);
    if (isLocked.has(row * cols.count + col)) return value;
    const worst = rowLimits?.[row] ?? limit ?? value;
    const meets = conditions.every(
      ({ rule, rows, cols, most }) => Math.abs(rows[row] - cols[col]) <= most !== (rule === 'different'),
    );
    return meets &&
      !isForbidden.has(row * cols.count + col) &&
      !(objective === 'min' ? value > worst : value < worst)
      ? value
      : Number.NaN;
  };
}

function mergeRows(problem: Problem, header: string, context: FileContext): Problem {
  const { rows, cols, values, demands, keep, whyNot, quotas = [], notes = {} } = problem;
  const attribute = rows.attributes?.get(header);
  if (!attribute)
    throw misfit(`names the column ${quote(header)}, but no table of the rows has that header.`);
  if (values.kind === 'points' || !demands) throw misfit('needs a table of values, not points.');
  const parties = partiesOf(attribute);
  const partyOf = new Int32Array(rows.count);
  for (const [party, members] of parties.entries()) for (const row of members) partyOf[row] = party;
  const side = mergedSide(rows, parties, attribute);
  const split = quotas.find((quota) => quota.side === 'rows' && !side.attributes?.has(quota.attribute));
  if (split) throw misfit(`joins rows that differ in ${quote(split.attribute)}, which a quota counts.`);

  const allowed = allowance(problem, values);
  const addedUp = (numbers: PairValues, numberAt: (row: number, col: number) => number): PairValues =>
    merged(
      numbers,
      parties,
      cols.count,
      (members, col) => totalOf(members, (row) => numberAt(row, col)),
      context,
    );
  const sums = addedUp(values, allowed);
  const isAllowed = (row: number, col: number): boolean =>
    !Number.isNaN(valueAt(sums, cols.count, partyOf[row], col));
  const { sizes } = demands;
  const mergedSizes =
    sizes.kind === 'rows'
      ? {
          ...sizes,
          amounts: Float64Array.from(parties, (members) => totalOf(members, (row) => sizes.amounts[row])),
        }
      : addedUp(sizes, (row, col) =>
          isAllowed(row, col) ? valueAt(sizes, cols.count, row, col) : Number.NaN,
        );
  const stuck = problem.locked.rows.findIndex((row, at) => !isAllowed(row, problem.locked.cols[at]));
  if (stuck >= 0)
    throw misfit(
      `joins ${quote(side.ids?.[partyOf[problem.locked.rows[stuck]]] ?? '')}, of whom one is locked to a column that another may not have.`,
    );

  const { places } = notes;
  // A party's place is the worst that one of its members gave.
  const worstPlace = (members: number[], col: number): number =>
    members.reduce((worst, row) => Math.max(worst, valueAt(places as SparseValues, cols.count, row, col)), 0);
  const joined = indices(parties.length).filter((party) => parties[party].length > 1);
  const stranded = joined
    .filter((party) => !indices(cols.count).some((col) => isAllowed(parties[party][0], col)))
    .map((party) => side.ids?.[party] ?? '');
  const remarks = [
    `${counted(joined.length, 'group')} by ${quote(header)} ${joined.length === 1 ? 'stays' : 'stay'} together.`,
    ...(stranded.length > 0 ? [`No column is open to all of ${someOf(stranded, 3)}.`] : []),
  ];
  const { limit: _limit, rowLimits: _rowLimits, conditions: _conditions, ...others } = problem;
  return {
    ...others,
    rows: side,
    values: sums,
    demands: { ...demands, sizes: mergedSizes },
    locked: mergedPairs(problem.locked, partyOf, cols.count),
    forbidden: { rows: new Int32Array(0), cols: new Int32Array(0) },
    ...(keep && { keep: { ...keep, pairs: mergedPairs(keep.pairs, partyOf, cols.count) } }),
    ...(whyNot && { whyNot: { rows: whyNot.rows.map((row) => partyOf[row]), cols: whyNot.cols } }),
    notes: {
      ...notes,
      remarks: [...(notes.remarks ?? []), ...remarks],
      places: places && (merged(places, parties, cols.count, worstPlace, context) as SparseValues),
      parts: notes.parts?.map((part) => ({
        ...part,
        valueAt: (party, col) => totalOf(parties[party], (row) => part.valueAt(row, col)),
      })),
    },
  };
}

/** The rows are merged once the request is resolved, so that every other rule can still name each member. */
export function keepTogether(stated: Stated, header: string, context: FileContext): void {
  const { request } = stated;
  if (context.pairing || isStable(request, context.route))
    throw misfit('is only for an assignment. Leave it out.');
  if (request.pairDemand === undefined) stated.request = { rowDemand: 1, ...request };
  stated.afterResolve = [
    ...(stated.afterResolve ?? []),
    (problem) => mergeRows(problem as Problem, header, context),
  ];
}
