// Turns a problem back into a request that needs no route, flag or other file. Its long lists are typed arrays, with
// NaN for null, or iterables that make each entry when it is asked for. JsonWriter writes both without a copy.
import { type FieldName, formOf, PAIRING_FIELDS, PROBLEM_FIELDS, STABLE_FIELDS } from '../../model/fields.js';
import type { AnyAnswer } from '../../model/pairing.js';
import type {
  AnyProblem,
  Attribute,
  Condition,
  Demands,
  Keep,
  PairingProblem,
  PairList,
  Problem,
  Quota,
  Side,
  SparseValues,
  Values,
} from '../../model/problem.js';
import { VERSION } from '../../model/version.js';
import { noLimit } from '../resolve/amounts.js';
import { THOUSAND } from '../resolve/demands.js';
import { movesMasses, sharedId } from '../resolve/doubts.js';
import { type PairValues, valueAt } from '../resolve/pair-values.js';

/** The fields that a problem holds under another name or in another shape. */
type Spelt = { [Name in FieldName]?: unknown };

/** What is neither a field nor spelt out here would be lost in silence, so it is a type error. */
type OnlyFields<Rest> = { [Name in keyof Rest]: Name extends FieldName ? Rest[Name] : never };
type NothingLeft = Record<string, never>;

function lazily<Item>(length: number, itemAt: (index: number) => Item): Iterable<Item> {
  return {
    *[Symbol.iterator]() {
      for (let index = 0; index < length; index++) yield itemAt(index);
    },
  };
}

const endOf = ({ ids }: Side, index: number): string | number => ids?.[index] ?? index;

function rowsOf(cells: Float64Array, count: number, width: number): Iterable<Float64Array> {
  return lazily(count, (row) => cells.subarray(row * width, (row + 1) * width));
}

function edgesOf({ rowStart, cols, values }: SparseValues, rowSide: Side, colSide: Side): Iterable<unknown> {
  return {
    *[Symbol.iterator]() {
      for (let row = 0; row < rowSide.count; row++)
        for (let at = rowStart[row]; at < rowStart[row + 1]; at++)
          yield [endOf(rowSide, row), endOf(colSide, cols[at]), values[at]];
    },
  };
}

function valueFields(values: Values, rows: Side, cols: Side): Spelt {
  if (values.kind === 'dense') return { matrix: rowsOf(values.cells, rows.count, cols.count) };
  if (values.kind === 'sparse') return { edges: edgesOf(values, rows, cols) };
  const { metric, dimension } = values;
  const [first, second] = [
    rowsOf(values.rows, rows.count, dimension),
    rowsOf(values.cols, cols.count, dimension),
  ];
  return {
    points: rows === cols ? { metric, members: first } : { metric, rows: first, cols: second },
  };
}

function pairsOf(pairs: PairList, rows: Side, cols: Side): Iterable<unknown> | undefined {
  const { length } = pairs.rows;
  return length > 0
    ? lazily(length, (at) => [endOf(rows, pairs.rows[at]), endOf(cols, pairs.cols[at])])
    : undefined;
}

function amountOf(amounts: Int32Array | Float64Array | undefined): unknown {
  return amounts?.length && amounts.every((amount) => amount === amounts[0]) ? amounts[0] : amounts;
}

function limitOf({ limit, rowLimits, tightest, objective }: Problem): unknown {
  return tightest
    ? 'tightest'
    : (rowLimits?.map((one) => (Number.isFinite(one) ? one : noLimit(objective))) ?? limit);
}

/** An attribute is held as text, and `within` needs its numbers back. */
function attributesOf({ attributes }: Side, conditions: Condition[] = []): unknown {
  const valuesOf = (name: string, { groups, groupOf }: Attribute): Iterable<unknown> => {
    const isNumeric = conditions.some(({ rule, attribute }) => rule === 'within' && attribute === name);
    const values = isNumeric ? groups.map(Number) : groups;
    return lazily(groupOf.length, (index) => values[groupOf[index]] ?? null);
  };
  return (
    attributes &&
    Object.fromEntries([...attributes].map(([name, attribute]) => [name, valuesOf(name, attribute)]))
  );
}

function conditionFields(conditions: Condition[] = []): Spelt {
  const [same, different, within] = ['same', 'different', 'within'].map((name) => {
    const some = conditions.filter(({ rule }) => rule === name);
    return some.length > 0 ? some : undefined;
  });
  return {
    same: same?.map(({ attribute }) => attribute),
    different: different?.map(({ attribute }) => attribute),
    within: within && Object.fromEntries(within.map(({ attribute, most }) => [attribute, most])),
  };
}

/**
 * With three columns, a list of lists could be a matrix or edges. It is then written in the form of the problem's
 * values, as the reader assumes.
 */
function pairValuesOf(numbers: PairValues, { rows, cols, values }: Problem, scale = 1): unknown {
  const at = (row: number, col: number): number => valueAt(numbers, cols.count, row, col) / scale;
  const isMatrix = cols.count === 3 ? values.kind !== 'sparse' : numbers.kind === 'dense';
  if (isMatrix)
    return lazily(rows.count, (row) => Float64Array.from({ length: cols.count }, (_, col) => at(row, col)));
  return {
    *[Symbol.iterator]() {
      for (let row = 0; row < rows.count; row++) {
        const own =
          numbers.kind === 'sparse'
            ? numbers.cols.subarray(numbers.rowStart[row], numbers.rowStart[row + 1])
            : [0, 1, 2];
        for (const col of own)
          if (!Number.isNaN(at(row, col))) yield [endOf(rows, row), endOf(cols, col), at(row, col)];
      }
    },
  };
}

function demandFields(
  { sizes, min, max, tightest, orNone, openCost, open, ...rest }: Demands,
  problem: Problem,
): Spelt {
  rest satisfies NothingLeft;
  const inUnits = (amounts: Float64Array): unknown => amountOf(amounts.map((amount) => amount / THOUSAND));
  return {
    ...(sizes.kind === 'rows'
      ? { rowDemand: inUnits(sizes.amounts) }
      : { pairDemand: pairValuesOf(sizes, problem, THOUSAND) }),
    colLoad: {
      min: inUnits(min),
      max: tightest ? 'tightest' : inUnits(max),
      orNone: orNone && Array.from(orNone, Boolean),
    },
    colOpenCost: amountOf(openCost),
    colsOpen: open,
  };
}

function stableFields({ colValues, ...rest }: NonNullable<Problem['stable']>, problem: Problem): Spelt {
  const judged =
    colValues.kind === 'rows'
      ? { priority: colValues.amounts }
      : { colValues: pairValuesOf(colValues, problem) };
  return { type: 'stable', ...judged, ...(rest satisfies OnlyFields<typeof rest>) };
}

function sideFields(
  { count, ids, minLoad, maxLoad, penalty, steps, attributes: _attributes, ...rest }: Side,
  scale: number,
): Record<'vertices' | 'load' | 'penalty', unknown> {
  rest satisfies NothingLeft;
  const [min, max] = [minLoad, maxLoad].map((loads) =>
    amountOf(scale > 1 ? loads?.map((load) => load / scale) : loads),
  );
  return {
    vertices: ids ?? count,
    load: (minLoad || maxLoad) && { min, max },
    penalty: steps ? { steps } : amountOf(penalty),
  };
}

function quotaOf({ side, attribute, group, each, min, max }: Quota, problem: Problem): object {
  const groups = problem[side].attributes?.get(attribute)?.groups ?? [];
  const written = (bound: Quota['min']): unknown => {
    if (typeof bound === 'number') return Number.isFinite(bound) ? bound : undefined;
    return {
      byId: Object.fromEntries(
        groups.flatMap((name, at) => (Number.isFinite(bound[at]) ? [[name, bound[at]]] : [])),
      ),
    };
  };
  const bounds = { is: group === undefined ? undefined : groups[group], max: written(max) };
  return { [side]: attribute, ...bounds, ...(!problem.stable && { each, min: written(min) }) };
}

/** A field that is not spelt out stands in the problem under its own name, and is written by its form. */
function inTableOrder(names: FieldName[], held: Spelt, spelt: Spelt, rows: Side, cols: Side): object {
  const written = (name: FieldName): unknown => {
    if (name in spelt) return spelt[name];
    const value = held[name];
    if (value === undefined || formOf(name) === 'answer') return undefined;
    if (formOf(name) === 'pairs') return pairsOf(value as PairList, rows, cols);
    if (formOf(name) !== 'chargedPairs') return value;
    const { pairs, penalty, gone = [] } = value as Keep;
    const present = (at: number): unknown => [endOf(rows, pairs.rows[at]), endOf(cols, pairs.cols[at])];
    const { length } = pairs.rows;
    return {
      pairs: lazily(length + gone.length, (at) => (at < length ? present(at) : gone[at - length])),
      penalty,
    };
  };
  return Object.fromEntries(names.map((name) => [name, written(name)]));
}

function completeAssignment(problem: Problem): object {
  const {
    values,
    rowLimits: _rowLimits,
    tightest: _tightest,
    loadScale = 1,
    conditions,
    demands,
    stable,
    notes,
    ...rest
  } = problem;
  const { rows, cols, pairLoad, quotas, algorithm, trace } = rest satisfies OnlyFields<typeof rest>;
  const [row, col] = [sideFields(rows, loadScale), sideFields(cols, loadScale)];
  const spelt: Spelt = {
    type: notes?.type ?? 'assignment',
    rows: row.vertices,
    cols: col.vertices,
    rowLoad: row.load,
    colLoad: col.load,
    rowPenalty: row.penalty,
    colPenalty: col.penalty,
    rowAttributes: attributesOf(rows, conditions),
    colAttributes: attributesOf(cols, conditions),
    limit: limitOf(problem),
    quotas: quotas?.map((quota) => quotaOf(quota, problem)),
    algorithm: algorithm === 'auto' ? undefined : algorithm,
    trace: trace || undefined,
    // These two are spelt out where the problem would otherwise raise a question.
    pairLoad:
      pairLoad === Number.POSITIVE_INFINITY
        ? 'unlimited'
        : (pairLoad ?? (movesMasses(problem) ? 1 : undefined)),
    twoSides: sharedId(problem) === undefined ? undefined : true,
    ...conditionFields(conditions),
    ...(demands && demandFields(demands, problem)),
    ...(stable && stableFields(stable, problem)),
    ...valueFields(values, rows, cols),
  };
  return inTableOrder(stable ? STABLE_FIELDS : PROBLEM_FIELDS, rest, spelt, rows, cols);
}

function completePairing(problem: PairingProblem): object {
  const { values, conditions, notes: _notes, ...rest } = problem;
  const { members } = rest satisfies OnlyFields<typeof rest>;
  const spelt: Spelt = {
    type: 'pairing',
    members: members.ids ?? members.count,
    penalty: amountOf(members.penalty),
    memberAttributes: attributesOf(members, conditions),
    ...conditionFields(conditions),
    ...valueFields(values, members, members),
  };
  return inTableOrder(PAIRING_FIELDS, rest, spelt, members, members);
}

/** The result shares the problem's memory, so write it before the next matrix is read. A warm start is left out. */
export function completeProblem(problem: AnyProblem): object {
  return 'members' in problem ? completePairing(problem) : completeAssignment(problem);
}

export function bundleOf(problem: AnyProblem, answer: AnyAnswer): object {
  return { version: VERSION, createdAt: new Date().toISOString(), problem: completeProblem(problem), answer };
}

/** Returns what parsing the JSON of a complete problem or a bundle would give. */
export function plainData(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return Number.isNaN(value) ? null : value;
  if (Symbol.iterator in value) return Array.from(value as Iterable<unknown>, plainData);
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  return Object.fromEntries(fields.map(([name, field]) => [name, plainData(field)]));
}
