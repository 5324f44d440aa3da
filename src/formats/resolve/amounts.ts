import { quote } from '../../model/errors.js';
import { LARGEST_LOAD, MOST_STEPS } from '../../model/limits.js';
import type { Loads, Objective } from '../../model/problem.js';
import { type Fields, isRecord } from '../../model/records.js';
import { counted, someOf } from '../../model/words.js';
import { type ReadContext, reserve } from './context.js';
import { ANY_AMOUNT, doubt } from './doubts.js';
import {
  badField,
  checkFieldNames,
  invalid,
  isCount,
  isFiniteNumber,
  isList,
  mismatch,
  tooLarge,
} from './faults.js';
import { indexOf, type Vertices, vertexLabel } from './ids.js';

export interface Unit {
  accepts(value: unknown): value is number;
  expected: string;
  /** Whether a number with decimals would do, if a pair could carry any amount. */
  isWhole?: boolean;
}

const LOAD: Unit = {
  accepts: (value): value is number => isCount(value) && value <= LARGEST_LOAD,
  expected: `a whole number from 0 to ${LARGEST_LOAD}`,
  isWhole: true,
};
const COUNT: Unit = {
  accepts: isCount,
  expected: `a whole number from 0 to ${Number.MAX_SAFE_INTEGER}`,
  isWhole: true,
};
const MASS: Unit = {
  accepts: (value): value is number =>
    isFiniteNumber(value) && value >= 0 && value <= Number.MAX_SAFE_INTEGER,
  expected: `a number from 0 to ${Number.MAX_SAFE_INTEGER}`,
};
export const FLAG: Unit = {
  accepts: (value): value is number => value === 0 || value === 1,
  expected: 'true or false',
};
export const FINITE: Unit = { accepts: isFiniteNumber, expected: 'a finite number' };

type Amounts = Int32Array | Float64Array;

/** This describes a field that gives each vertex a number, such as a load or a penalty. */
export interface AmountSpec {
  place: string;
  unit: Unit;
  vertices: Vertices;
  /** Vertices that the field leaves out get this value. The label offers it as a choice. */
  rest: [label: string, value: number];
  /** Whether leaving out even one vertex is a question. Otherwise only a list that covers most of them is one. */
  needsAll?: boolean;
}

function badAmount(place: string, value: unknown, { expected, isWhole }: Unit): Error {
  if (!isWhole || !MASS.accepts(value) || isCount(value)) return mismatch(place, value, expected);
  return badField(place, `is ${value}, but must be a whole number, unless the amounts can be split.`, [
    ANY_AMOUNT,
  ]);
}

function fillFromList(
  target: Amounts,
  list: ArrayLike<unknown>,
  { place, unit, vertices }: AmountSpec,
): void {
  if (list.length !== target.length) {
    throw invalid(
      `${place} has ${counted(list.length, 'number')}, but the problem has ${counted(target.length, vertices.name.noun)}. Give one for each.`,
    );
  }
  for (let index = 0; index < list.length; index++) {
    const value = list[index];
    if (!unit.accepts(value)) throw badAmount(`${place}[${index}]`, value, unit);
    target[index] = value;
  }
}

/** A long list that leaves out a few has more likely forgotten them. */
function doubtTheRest(covered: Set<number>, spec: AmountSpec, context: ReadContext): void {
  const { place, vertices, rest, needsAll } = spec;
  const { count, ids = [] } = vertices.side;
  if (covered.size === count || covered.size <= (needsAll ? 0 : count / 2)) return;
  const missing = ids.filter((_, index) => !covered.has(index));
  const [field, end] = place.split('.');
  const [label, value] = rest;
  doubt(context, {
    about: 'default_amount',
    place: { parameter: place },
    text: `The ${end ?? field.replace(/^(row|col)/, '').toLowerCase()} is given for ${covered.size} of the ${count} ${vertices.name.noun}s, but not for ${someOf(missing, 5)}. What holds for the rest?`,
    choices: [
      { label, set: { [field]: end ? { [end]: { default: value } } : { default: value } } },
      { label: 'Add what is missing, or a default of your own' },
    ],
  });
}

function fillById(target: Amounts, amount: Fields, spec: AmountSpec, context: ReadContext): void {
  const { place, unit, vertices } = spec;
  checkFieldNames(amount, ['default', 'byId'], place);
  if (unit.accepts(amount.default)) target.fill(amount.default);
  else if (amount.default !== undefined) throw badAmount(`${place}.default`, amount.default, unit);
  const { byId = {} } = amount;
  if (!isRecord(byId)) throw mismatch(`${place}.byId`, byId, 'an object from ids to numbers');
  const covered = new Set<number>();
  for (const id of Object.keys(byId)) {
    const index = indexOf(id, `${place}.byId`, vertices, context);
    const value = byId[id];
    if (!unit.accepts(value)) throw badAmount(`${place}.byId[${quote(id)}]`, value, unit);
    if (index < 0) continue;
    target[index] = value;
    covered.add(index);
  }
  if (amount.default === undefined) doubtTheRest(covered, spec, context);
}

/** Writes an amount over the defaults in `target`. */
function fill<Target extends Amounts>(
  target: Target,
  amount: unknown,
  spec: AmountSpec,
  context: ReadContext,
): Target {
  const { place, unit } = spec;
  if (unit.accepts(amount)) target.fill(amount);
  else if (isList(amount)) fillFromList(target, amount, spec);
  else if (isRecord(amount)) fillById(target, amount, spec, context);
  else if (amount !== undefined)
    throw badAmount(place, amount, {
      ...unit,
      expected: `${unit.expected}, a list of them, or {default, byId}`,
    });
  return target;
}

export function isRange(load: unknown): load is Fields {
  return isRecord(load) && load.default === undefined && load.byId === undefined;
}

/**
 * Whether the request states a `min`, even of 0. The default size must depend on the fields, and not on their
 * numbers.
 */
export function statesMin(load: unknown): boolean {
  return isRange(load) ? load.min !== undefined : load !== undefined;
}

export function applyLoad(load: unknown, vertices: Vertices, pairLoad: number, context: ReadContext): void {
  if (load === undefined) return;
  const { side, name } = vertices;
  const field = `${name.prefix}Load`;
  const ranged = isRange(load);
  if (ranged) checkFieldNames(load, ['min', 'max', 'default', 'byId'], field);
  const { min, max } = ranged ? load : { min: load, max: load };
  const unit = pairLoad === 1 ? LOAD : Number.isFinite(pairLoad) ? COUNT : MASS;
  const read = (amount: unknown, end: string, byDefault: number): Loads => {
    const target = unit === LOAD ? new Int32Array(side.count) : new Float64Array(side.count);
    const place = ranged ? `${field}.${end}` : field;
    const rest: AmountSpec['rest'] = ranged
      ? [`A ${end} of ${byDefault}`, byDefault]
      : ['Exactly one pair', 1];
    return fill(target.fill(byDefault), amount, { place, unit, vertices, rest }, context);
  };
  reserve(context, (unit === LOAD ? 8 : 16) * side.count);
  if (min !== undefined) side.minLoad = read(min, 'min', 0);
  if (max !== undefined) side.maxLoad = read(max, 'max', 1);

  checkLoadsAgree(vertices, side.minLoad, side.maxLoad);
}

/** Without `max`, each vertex has a max of 1. The loads are `scale` times what the user gave. */
export function checkLoadsAgree(vertices: Vertices, min?: Loads, max?: Loads, scale = 1): void {
  const index = min?.findIndex((least, at) => least > (max?.[at] ?? scale)) ?? -1;
  if (!min || index < 0) return;
  throw invalid(
    `The ${vertexLabel(vertices, index)} has a min of ${min[index] / scale}, above its max of ${max ? max[index] / scale : '1, the default'}.`,
    [
      max
        ? { label: 'Raise the max or lower the min' }
        : { label: 'Give a max', ask: `${vertices.name.prefix}Max` },
    ],
  );
}

const MOST_DECIMALS = 9;

/** A sum of decimals, as a spreadsheet computes it, may be off in its last bits. */
export const isWhole = (load: number): boolean => Math.abs(load - Math.round(load)) <= load * 2 ** -48;

/** Makes whole numbers of loads with decimals, and gives the power of ten that it multiplied them by. */
export function scaleLoads(sides: Vertices[], context: ReadContext): number {
  let scale = 1;
  for (const vertices of sides) {
    for (const loads of [vertices.side.minLoad ?? [], vertices.side.maxLoad ?? []]) {
      for (let index = 0; index < loads.length; index++) {
        while (!isWhole(loads[index] * scale)) {
          scale *= 10;
          if (scale > 10 ** MOST_DECIMALS)
            throw invalid(
              `The ${vertexLabel(vertices, index)} has a load of ${loads[index]}, but a load may have at most ${MOST_DECIMALS} decimals. Round the loads.`,
            );
        }
      }
    }
  }
  for (const { side, name } of sides) {
    reserve(context, 16 * side.count);
    if (scale > 1) side.maxLoad ??= new Float64Array(side.count).fill(1);
    side.minLoad &&= side.minLoad.map((load) => Math.round(load * scale));
    side.maxLoad &&= side.maxLoad.map((load) => Math.round(load * scale));
    let sum = 0;
    for (const load of side.maxLoad ?? []) sum += load;
    // Below 2^50, a count that is divided by the scale can be multiplied back exactly.
    const most = scale > 1 ? 2 ** 50 : Number.MAX_SAFE_INTEGER;
    if (sum > most)
      throw tooLarge(
        `${name.prefix}Load adds up to ${sum / scale}, and the limit is ${Math.floor(most / scale)}. Count in larger units.`,
      );
  }
  return scale;
}

export function readAmounts(amount: unknown, spec: AmountSpec, context: ReadContext): Float64Array {
  const { count } = spec.vertices.side;
  reserve(context, 8 * count);
  return fill(new Float64Array(count).fill(spec.rest[1]), amount, spec, context);
}

export function readPenalty(
  amount: unknown,
  place: string,
  vertices: Vertices,
  context: ReadContext,
  needsAll = false,
): Float64Array {
  const rest: AmountSpec['rest'] = ['They may go without, at no charge', 0];
  return readAmounts(amount, { place, unit: FINITE, vertices, needsAll, rest }, context);
}

/** JSON has no infinity, so the last finite number stands for no limit. */
export const noLimit = (objective: Objective): number => (objective === 'min' ? 1 : -1) * Number.MAX_VALUE;

/** Returns a limit for each row. A row with none gets the infinity that no value is worse than. */
export function readLimits(
  limit: unknown,
  objective: Objective,
  rows: Vertices,
  context: ReadContext,
): Float64Array {
  const none = noLimit(objective);
  const spec: AmountSpec = { place: 'limit', unit: FINITE, vertices: rows, rest: ['No limit', none] };
  return readAmounts(limit, spec, context).map((one) => (one === none ? none * Infinity : one));
}

/** Drops the repeats of the last step, as that step holds for all later pairs anyway. */
function readSteps(steps: unknown, place: string): Float64Array {
  if (!isList(steps) || steps.length === 0) throw mismatch(place, steps, 'a list of at least one number');
  if (steps.length > MOST_STEPS)
    throw tooLarge(
      `${place} has ${steps.length} steps, and the limit is ${MOST_STEPS}. The last one repeats.`,
    );
  const charges = Float64Array.from(steps, (step, at) => {
    if (!isFiniteNumber(step)) throw mismatch(`${place}[${at}]`, step, FINITE.expected);
    return step;
  });
  const rise = charges.findIndex((step, at) => at > 0 && step > charges[at - 1]);
  if (rise > 0)
    throw invalid(
      `${place}[${rise}] is ${charges[rise]}, above the ${charges[rise - 1]} before it. Steps may not rise: the first is the charge for lacking a first pair.`,
    );
  return charges.subarray(0, charges.indexOf(charges[charges.length - 1]) + 1);
}

export function applyPenalty(
  request: Fields,
  vertices: Vertices,
  objective: Objective,
  context: ReadContext,
): void {
  const { side, name } = vertices;
  const field = `${name.prefix}Penalty`;
  const penalty = request[field];
  if (penalty === undefined) return;
  if (isRecord(penalty)) checkFieldNames(penalty, ['default', 'byId', 'steps'], field);
  if (!isRecord(penalty) || penalty.steps === undefined) {
    // A penalty makes the number of pairs free. Under `min`, a vertex without a penalty would then get no pair.
    const dropsTheRest = request.size === undefined && objective === 'min';
    side.penalty = readPenalty(penalty, field, vertices, context, dropsTheRest);
    return;
  }
  if (penalty.default !== undefined || penalty.byId !== undefined)
    throw invalid(`${field} has steps, which hold for every ${name.noun}, so it takes no default or byId.`);
  const steps = readSteps(penalty.steps, `${field}.steps`);
  if (steps.length > 1) side.steps = steps;
  else side.penalty = readPenalty(steps[0], field, vertices, context);
}
