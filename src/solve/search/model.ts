// A problem as the search takes it: every allowed pair listed by column, and the rules that tie the columns together.
import { MatchproofError } from '../../model/errors.js';
import type { Demands, PairList } from '../../model/problem.js';
import {
  amountAt,
  type Duals,
  type Instance,
  type QuotaDual,
  type Side,
  sortedPairs,
} from '../core/instance.js';
import { dualOfKey, keyOfDual, keyOfPair, keysWithMinimum, rangeOf } from '../core/quotas.js';
import { findEdge, lowerBound, startsOf } from '../core/rows.js';
import type { Workspace } from '../core/workspace.js';

/** The checker lists every pair too, and takes no more. */
export const MOST_PAIRS = 50_000_000;
/** The lists here, and those of the bound and the local search. */
const BYTES_PER_PAIR = 50;
/** Sums of larger amounts could overflow. */
const LARGEST_AMOUNT = 1e140;
/** Demands and loads are whole thousandths. */
export const ONE = 1000;

/** A link counts pairs across columns, and has a dual. Each row is one, and so are the size and each count of a quota. */
export interface Link {
  least: number;
  most: number;
  /** The link is charged this for each pair that it lacks of `most`, once the steps have run out. */
  penalty: number;
  steps: Float64Array | undefined;
}

export interface Column {
  /** The column's demand lies in this range, unless it may close and has no pair. */
  least: number;
  most: number;
  mayClose: boolean;
  openCost: number;
  /** Every demand of its pairs is a multiple of this. */
  unit: number;
}

export interface Model {
  instance: Instance;
  hasDemands: boolean;
  /** Every cost is multiplied by this: 1, or 0 where only feasibility counts. */
  weight: number;
  /** Column j has the pairs from `colStarts[j]` up to `colStarts[j + 1]`, by rising row. */
  colStarts: Int32Array;
  /** Row i has the pairs that `rowPairs` lists from `rowStarts[i]` up to `rowStarts[i + 1]`. */
  rowStarts: Int32Array;
  rowPairs: Int32Array;
  rows: Int32Array;
  cols: Int32Array;
  /** A pair to keep has its penalty taken off, and `constant` has the sum of those penalties. */
  costs: Float64Array;
  constant: number;
  demands: Float64Array;
  isLocked: Uint8Array;
  columns: Column[];
  /** The rows come first, then the size and the number of open columns. With no demands, the columns' loads follow. */
  links: Link[];
  sizeLink: number;
  openLink: number;
  /** For each further kind of link, the one that each pair counts in, or −1. */
  memberships: Int32Array[];
  /** The counts of the quotas, by link. */
  quotaCounts: Map<number, QuotaDual>;
  /** Whether every total is an integer, so that a bound may be rounded up. */
  isWhole: boolean;
  /** The size of the smallest cost or charge that is not 0. It sets the tolerance where nothing is paid. */
  smallest: number;
}

/** What a link with `load` pairs saves by one more. */
export const savingOf = ({ penalty, steps }: Link, load: number): number =>
  steps ? steps[Math.min(steps.length - 1, load)] : penalty;

export function chargeOf(link: Link, load: number): number {
  let [charge, lacking] = [0, load];
  for (const end = Math.min(link.most, link.steps?.length ?? 0); lacking < end; lacking++)
    charge += savingOf(link, lacking);
  const rest = savingOf(link, lacking);
  return rest === 0 || lacking >= link.most ? charge : charge + rest * (link.most - lacking);
}

export const rangeLink = (least: number, most: number): Link => ({
  least,
  most,
  penalty: 0,
  steps: undefined,
});

const linksOf = ({ count, min, max, penalty, steps }: Side): Link[] =>
  Array.from({ length: count }, (_, at) => ({
    least: amountAt(min, at),
    most: amountAt(max, at),
    penalty: amountAt(penalty, at),
    steps,
  }));

export const greatestCommonDivisor = (a: number, b: number): number =>
  b === 0 ? a : greatestCommonDivisor(b, a % b);

function demandFinder(demands: Demands | undefined, colCount: number): (row: number, col: number) => number {
  if (!demands) return () => ONE;
  const { sizes } = demands;
  if (sizes.kind === 'rows') return (row) => sizes.amounts[row];
  if (sizes.kind === 'dense') return (row, col) => sizes.cells[row * colCount + col];
  return (row, col) => sizes.values[findEdge(sizes, row, col)];
}

/** The place of a pair in the model, or −1. */
export function placeOf(
  { rows, colStarts }: Pick<Model, 'rows' | 'colStarts'>,
  row: number,
  col: number,
): number {
  const at = lowerBound(rows, row, colStarts[col], colStarts[col + 1]);
  return at < colStarts[col + 1] && rows[at] === row ? at : -1;
}

export const pairsAt = ({ rows, cols }: Model, places: ArrayLike<number>): PairList =>
  sortedPairs({ rows: Array.from(places, (at) => rows[at]), cols: Array.from(places, (at) => cols[at]) });

export const placesOf = (model: Model, { rows, cols }: PairList): Int32Array =>
  rows.map((row, at) => placeOf(model, row, cols[at]));

type Listing = Pick<Model, 'colStarts' | 'rowStarts' | 'rowPairs' | 'rows' | 'cols' | 'costs' | 'isLocked'>;

function listPairs(
  { costs: allowed, locked, rows: { count: rowCount } }: Instance,
  space: Workspace,
): Listing {
  if (allowed.mostPairs > MOST_PAIRS)
    throw new MatchproofError(
      'too_large',
      `A problem with demands may have at most ${MOST_PAIRS} pairs. List the likely pairs as edges, or split the problem.`,
    );
  const lockStarts = startsOf(locked.rows, rowCount);
  const forEachPair = (visit: (row: number, col: number, cost: number, isLocked: number) => void): void =>
    allowed.forEachRow(space, (row, { count, cols, costs }) => {
      for (let at = 0; at < count; at++) visit(row, cols[at], costs[at], 0);
      for (let at = lockStarts[row]; at < lockStarts[row + 1]; at++)
        visit(row, locked.cols[at], locked.costs[at], 1);
    });
  const [colStarts, rowStarts] = [allowed.colCount, rowCount].map((count) => new Int32Array(count + 1));
  forEachPair((row, col) => {
    colStarts[col + 1]++;
    rowStarts[row + 1]++;
  });
  for (const starts of [colStarts, rowStarts])
    for (let at = 1; at < starts.length; at++) starts[at] += starts[at - 1];
  const count = rowStarts[rowCount];
  space.reserve(BYTES_PER_PAIR * count);
  const [rowPairs, rows, cols] = [0, 1, 2].map(() => new Int32Array(count));
  const [costs, isLocked, next] = [new Float64Array(count), new Uint8Array(count), colStarts.slice()];
  let listed = 0;
  forEachPair((row, col, cost, lock) => {
    const at = next[col]++;
    rowPairs[listed++] = at;
    rows[at] = row;
    cols[at] = col;
    costs[at] = cost;
    isLocked[at] = lock;
  });
  return { colStarts, rowStarts, rowPairs, rows, cols, costs, isLocked };
}

/** Adds a link for each count that has a pair or a minimum. */
function addQuotas({ instance, rows, cols, links, memberships, quotaCounts }: Model, space: Workspace): void {
  const { quotas = [] } = instance;
  for (const [position, quota] of quotas.entries()) {
    const byKey = new Map<number, number>();
    const linkOf = (key: number): number => {
      if (!byKey.has(key)) {
        byKey.set(key, links.length);
        quotaCounts.set(links.length, dualOfKey(quotas, position, key, 0));
        links.push(rangeLink(...rangeOf(quota, key)));
      }
      return byKey.get(key) as number;
    };
    for (const key of keysWithMinimum(quota, instance)) linkOf(key);
    memberships.push(
      rows.map((row, at) => {
        const key = keyOfPair(quota, row, cols[at]);
        space.visit(1);
        return key < 0 ? -1 : linkOf(key);
      }),
    );
  }
}

export function modelOf(instance: Instance, demands: Demands | undefined, space: Workspace): Model {
  const { size, keep } = instance;
  const listing = listPairs(instance, space);
  const { rows, cols, costs, colStarts } = listing;
  const demandOf = demandFinder(demands, instance.cols.count);
  const pairDemands = costs.map((_, at) => demandOf(rows[at], cols[at]));
  const columns = Array.from({ length: instance.cols.count }, (_, col): Column => {
    const least = demands?.min[col] ?? 0;
    space.visit(colStarts[col + 1] - colStarts[col]);
    return {
      least,
      most: demands?.max[col] ?? Infinity,
      mayClose: least === 0 || demands?.orNone?.[col] === 1,
      openCost: demands?.openCost?.[col] ?? 0,
      unit: pairDemands.subarray(colStarts[col], colStarts[col + 1]).reduce(greatestCommonDivisor, 0) || ONE,
    };
  });
  const links = [
    ...linksOf(instance.rows),
    typeof size === 'number' ? rangeLink(size, size) : rangeLink(0, Infinity),
    rangeLink(demands?.open?.min ?? 0, demands?.open?.max ?? Infinity),
    ...(demands ? [] : linksOf(instance.cols)),
  ];
  const charges = [
    keep?.penalty ?? 0,
    ...columns.map(({ openCost }) => openCost),
    ...links.map(({ penalty }) => penalty),
    ...(instance.rows.steps ?? []),
    ...(instance.cols.steps ?? []),
  ];
  const isInRange = (amount: number): boolean => Math.abs(amount) < LARGEST_AMOUNT;
  if (!costs.every(isInRange) || !charges.every(isInRange))
    throw new MatchproofError(
      'numeric_range',
      `With demands, values and charges must be below ${LARGEST_AMOUNT}. Scale them down.`,
    );
  const smaller = (least: number, amount: number): number => Math.min(least, Math.abs(amount) || Infinity);
  const sizeLink = instance.rows.count;
  const model: Model = {
    ...listing,
    instance,
    hasDemands: demands !== undefined,
    weight: 1,
    constant: 0,
    demands: pairDemands,
    columns,
    links,
    sizeLink,
    openLink: sizeLink + 1,
    memberships: demands ? [] : [cols.map((col) => sizeLink + 2 + col)],
    quotaCounts: new Map(),
    smallest: Math.min(costs.reduce(smaller, Infinity), charges.reduce(smaller, Infinity)),
    isWhole: costs.every(Number.isInteger) && charges.every(Number.isInteger),
  };
  for (const at of keep ? placesOf(model, keep.pairs).filter((at) => at >= 0) : []) {
    costs[at] -= keep?.penalty ?? 0;
    model.constant += keep?.penalty ?? 0;
  }
  addQuotas(model, space);
  return model;
}

/** Puts the duals of an instance in the order of the model's links. */
export function dualsByLink(
  model: Model,
  { rowDuals, colDuals, sizeDual, quotaDuals = [] }: Duals,
): Float64Array {
  const { quotas = [] } = model.instance;
  const duals = new Float64Array(model.links.length);
  duals.set(rowDuals);
  duals[model.sizeLink] = sizeDual;
  if (!model.hasDemands) duals.set(colDuals, model.openLink + 1);
  const byKey = quotas.map(() => new Map<number, number>());
  for (const entry of quotaDuals) byKey[entry.quota].set(keyOfDual(quotas, entry), entry.dual);
  for (const [link, count] of model.quotaCounts)
    duals[link] = byKey[count.quota].get(keyOfDual(quotas, count)) ?? 0;
  return duals;
}

export const withSize = (model: Model, least: number, most: number): Model => ({
  ...model,
  links: model.links.map((link, at) => (at === model.sizeLink ? rangeLink(least, most) : link)),
});

export const withColMax = (model: Model, most: number): Model => ({
  ...model,
  columns: model.columns.map((column) => ({ ...column, most })),
});

export function colLoadsOf({ columns, cols, demands }: Model, places: Int32Array): Float64Array {
  const loads = new Float64Array(columns.length);
  for (const at of places) loads[cols[at]] += demands[at];
  return loads;
}

/** What a solution costs, and the sum of the sizes of its values and of all its terms. */
export interface Total {
  cost: number;
  ofValues: number;
  ofAll: number;
}

/** Gives undefined if the pairs break a rule. They must hold the locked ones. */
export function totalAt(model: Model, places: Int32Array): Total | undefined {
  const { links, columns, rows, cols, memberships, instance } = model;
  const counts = new Int32Array(links.length);
  const isOpen = new Uint8Array(columns.length);
  let [cost, ofValues, charges, saved] = [0, 0, 0, 0];
  for (const at of places) {
    counts[rows[at]]++;
    isOpen[cols[at]] = 1;
    for (const linkOf of memberships) if (linkOf[at] >= 0) counts[linkOf[at]]++;
    const own =
      instance.keep && !model.isLocked[at] ? instance.costs.costOf(rows[at], cols[at]) : model.costs[at];
    cost += model.costs[at];
    saved += own - model.costs[at];
    ofValues += Math.abs(own);
  }
  counts[model.sizeLink] = places.length;
  for (const [col, load] of colLoadsOf(model, places).entries()) {
    const { least, most, mayClose, openCost } = columns[col];
    if (isOpen[col] ? load < least || load > most : !mayClose) return undefined;
    counts[model.openLink] += isOpen[col];
    cost += isOpen[col] * openCost;
    charges += isOpen[col] * Math.abs(openCost);
  }
  for (const [at, link] of links.entries()) {
    if (counts[at] < link.least || counts[at] > link.most) return undefined;
    const charge = chargeOf(link, counts[at]);
    cost += charge;
    charges += Math.abs(charge);
  }
  return {
    cost: cost + model.constant,
    ofValues,
    ofAll: ofValues + charges + Math.max(0, model.constant - saved),
  };
}
