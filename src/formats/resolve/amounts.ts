import { quote } from '../../model/errors.js';
import { LARGEST_LOAD } from '../../model/limits.js';
import { type ReadContext, reserve } from './context.js';
import {
  checkFieldNames,
  counted,
  type Fields,
  invalid,
  isCount,
  isFiniteNumber,
  isList,
  isRecord,
  mismatch,
} from './faults.js';
import { unknownId, type Vertices, vertexLabel } from './ids.js';

interface Unit {
  accepts(value: unknown): value is number;
  expected: string;
}

const LOAD: Unit = {
  accepts: (value): value is number => isCount(value) && value <= LARGEST_LOAD,
  expected: `a whole number from 0 to ${LARGEST_LOAD}`,
};
const PENALTY: Unit = { accepts: isFiniteNumber, expected: 'a finite number' };

type Amounts = Int32Array | Float64Array;

function fillFromList(
  target: Amounts,
  list: ArrayLike<unknown>,
  place: string,
  unit: Unit,
  { name }: Vertices,
): void {
  if (list.length !== target.length) {
    throw invalid(
      `${place} has ${counted(list.length, 'number')}, but the problem has ${counted(target.length, name.noun)}. Give one for each.`,
    );
  }
  for (let index = 0; index < list.length; index++) {
    const value = list[index];
    if (!unit.accepts(value)) throw mismatch(`${place}[${index}]`, value, unit.expected);
    target[index] = value;
  }
}

function fillById(target: Amounts, amount: Fields, place: string, unit: Unit, vertices: Vertices): void {
  checkFieldNames(amount, ['default', 'byId'], place);
  if (unit.accepts(amount.default)) target.fill(amount.default);
  else if (amount.default !== undefined) throw mismatch(`${place}.default`, amount.default, unit.expected);
  const { byId = {} } = amount;
  if (!isRecord(byId)) throw mismatch(`${place}.byId`, byId, 'an object from ids to numbers');
  for (const id of Object.keys(byId)) {
    const index = vertices.indexOfId?.get(id);
    const value = byId[id];
    if (index === undefined) throw unknownId(`${place}.byId`, id, vertices);
    if (!unit.accepts(value)) throw mismatch(`${place}.byId[${quote(id)}]`, value, unit.expected);
    target[index] = value;
  }
}

/** Writes an amount over the defaults in `target`. */
function fill<Target extends Amounts>(
  target: Target,
  amount: unknown,
  place: string,
  unit: Unit,
  vertices: Vertices,
): Target {
  if (unit.accepts(amount)) target.fill(amount);
  else if (isList(amount)) fillFromList(target, amount, place, unit, vertices);
  else if (isRecord(amount)) fillById(target, amount, place, unit, vertices);
  else throw mismatch(place, amount, `${unit.expected}, a list of them, or {default, byId}`);
  return target;
}

function isRange(load: unknown): load is Fields {
  return isRecord(load) && load.default === undefined && load.byId === undefined;
}

/** Whether the request states a `min`, whatever its value: the default size must not turn on the data. */
export function statesMin(load: unknown): boolean {
  return isRange(load) ? load.min !== undefined : load !== undefined;
}

export function applyLoad(load: unknown, vertices: Vertices, context: ReadContext): void {
  if (load === undefined) return;
  const { side, name } = vertices;
  const field = `${name.prefix}Load`;
  const ranged = isRange(load);
  if (ranged) checkFieldNames(load, ['min', 'max', 'default', 'byId'], field);
  const { min, max } = ranged ? load : { min: load, max: load };
  reserve(context, 8 * side.count);
  if (min !== undefined)
    side.minLoad = fill(new Int32Array(side.count), min, ranged ? `${field}.min` : field, LOAD, vertices);
  if (max !== undefined)
    side.maxLoad = fill(
      new Int32Array(side.count).fill(1),
      max,
      ranged ? `${field}.max` : field,
      LOAD,
      vertices,
    );

  const { minLoad, maxLoad } = side;
  const index = minLoad?.findIndex((least, at) => least > (maxLoad?.[at] ?? 1)) ?? -1;
  if (index < 0) return;
  throw invalid(
    `${field} gives ${vertexLabel(vertices, index)} a min of ${minLoad?.[index]}, above its max of ${maxLoad?.[index] ?? '1, the default'}. Raise the max or lower the min.`,
  );
}

export function applyPenalty(penalty: unknown, vertices: Vertices, context: ReadContext): void {
  if (penalty === undefined) return;
  const { side, name } = vertices;
  reserve(context, 8 * side.count);
  side.penalty = fill(new Float64Array(side.count), penalty, `${name.prefix}Penalty`, PENALTY, vertices);
}
