// Resolves rows with sizes, and columns that may close. Demands and loads become whole thousandths.

import { quote } from '../../model/errors.js';
import type { Demands } from '../../model/problem.js';
import { type Fields, isRecord } from '../../model/records.js';
import {
  type AmountSpec,
  checkLoadsAgree,
  FINITE,
  FLAG,
  isRange,
  isWhole,
  readAmounts,
  type Unit,
} from './amounts.js';
import type { Draft } from './context.js';
import { allocatePlain, checkMatrixShape, type ReadContext, reserve } from './context.js';
import { badField, checkFieldNames, isCount, isFiniteNumber, mapAmount, mismatch } from './faults.js';
import type { Graph } from './graph.js';
import { vertexLabel } from './ids.js';
import { forEachPair, type PairValues, readPairValues, valueAt } from './pair-values.js';

/** Demands are counted in thousandths, so this is one unit. */
export const THOUSAND = 1000;

const LARGEST = Math.floor(Number.MAX_SAFE_INTEGER / THOUSAND);

const SIZE: Unit = {
  accepts: (value): value is number =>
    isFiniteNumber(value) && value >= 0 && value <= LARGEST && isWhole(value * THOUSAND),
  expected: `a number from 0 to ${LARGEST} with at most three decimals`,
};

const inThousandths = (amount: number): number => Math.round(amount * THOUSAND);

export function hasDemands({ rowDemand, pairDemand, colOpenCost, colsOpen, colLoad }: Draft): boolean {
  const closes = isRecord(colLoad) && (colLoad.orNone !== undefined || colLoad.max === 'tightest');
  return closes || [rowDemand, pairDemand, colOpenCost, colsOpen].some((field) => field !== undefined);
}

/** The demands have the structure of the values, so that the same position holds both. */
function pairSizes(given: unknown, graph: Graph, context: ReadContext): PairValues {
  const { rows, cols, values } = graph;
  const shape = [rows.side.count, cols.side.count] as const;
  const own = values.kind === 'points' ? undefined : values;
  const source = given === 'values' ? own : readPairValues(given, 'pairDemand', 'min', graph, context);
  if (!source)
    throw badField(
      'pairDemand',
      'cannot be the values where those are distances between points. Give a table of demands.',
    );
  if (own?.kind === 'sparse') reserve(context, own.values.byteLength);
  else checkMatrixShape(...shape, context);
  const sizes: PairValues =
    own?.kind === 'sparse'
      ? { ...own, values: new Float64Array(own.values.length) }
      : allocatePlain(...shape, context);
  const amounts = sizes.kind === 'sparse' ? sizes.values : sizes.cells.fill(own ? Number.NaN : 0);
  forEachPair(own ?? sizes, shape, context, (row, col, _value, at) => {
    const size = valueAt(source, shape[1], row, col);
    if (!SIZE.accepts(size)) {
      const pair = `the pair of ${vertexLabel(rows, row)} and ${vertexLabel(cols, col)}`;
      throw badField(
        'pairDemand',
        Number.isNaN(size)
          ? `lacks ${pair}, which has a value.`
          : `is ${size} for ${pair}, but must be ${SIZE.expected}.`,
      );
    }
    amounts[at] = inThousandths(size);
  });
  return sizes;
}

function readSizes({ rowDemand, pairDemand }: Draft, graph: Graph, context: ReadContext): Demands['sizes'] {
  if (pairDemand !== undefined && rowDemand !== undefined)
    throw badField('pairDemand', 'is given beside a demand for each row. Leave one of the two out.');
  if (pairDemand !== undefined) return pairSizes(pairDemand, graph, context);
  checkIsNoHeader(rowDemand, 'rowDemand');
  const spec: AmountSpec = {
    place: 'rowDemand',
    unit: SIZE,
    vertices: graph.rows,
    rest: ['A demand of 1', 1],
  };
  return { kind: 'rows', amounts: readAmounts(rowDemand, spec, context).map(inThousandths) };
}

/** A reader of files replaces a header by its column's numbers, so a text that is still here matched no column. */
export function checkIsNoHeader(amount: unknown, field: string): void {
  if (typeof amount === 'string')
    throw badField(field, `names the column ${quote(amount)}, but no table of the rows has that header.`);
}

const flagAsNumber = (flag: unknown): unknown => (typeof flag === 'boolean' ? Number(flag) : flag);

function readOpen(given: unknown, colCount: number): Demands['open'] {
  if (!isRecord(given)) throw mismatch('colsOpen', given, '{min, max}');
  checkFieldNames(given, ['min', 'max'], 'colsOpen');
  const { min = 0, max = Number.MAX_SAFE_INTEGER } = given;
  if (!isCount(min)) throw mismatch('colsOpen.min', min, 'a whole number from 0');
  if (!isCount(max)) throw mismatch('colsOpen.max', max, 'a whole number from 0');
  if (min > Math.min(max, colCount))
    throw badField(
      'colsOpen.min',
      `is ${min}, but ${min > max ? `the max is ${max}` : `there are only ${colCount} columns`}.`,
    );
  return { min, max: Math.min(max, colCount) };
}

export function resolveDemands(draft: Draft, graph: Graph, context: ReadContext): Demands {
  const { cols } = graph;
  const { colLoad = {}, colOpenCost, colsOpen } = draft;
  const ranged = isRange(colLoad);
  if (ranged) checkFieldNames(colLoad, ['min', 'max', 'orNone'], 'colLoad');
  const load: Fields = ranged ? colLoad : { min: colLoad, max: colLoad };
  const read = (amount: unknown, place: string, unit: Unit, rest: [string, number]): Float64Array =>
    readAmounts(amount, { place, unit, vertices: cols, rest }, context);
  const readEnd = (end: 'min' | 'max', byDefault: number): Float64Array =>
    read(load[end], ranged ? `colLoad.${end}` : 'colLoad', SIZE, [`A ${end} of ${byDefault}`, byDefault]).map(
      inThousandths,
    );
  const isTightest = ranged && load.max === 'tightest';
  const min = readEnd('min', 0);
  const max = isTightest ? min.map(() => Infinity) : readEnd('max', 1);
  checkLoadsAgree(cols, min, load.max === undefined ? undefined : max, THOUSAND);
  const demands: Demands = { sizes: readSizes(draft, graph, context), min, max };
  if (isTightest) demands.tightest = true;
  if (load.orNone !== undefined) {
    // To leave a column out of these flags is the usual way to say no.
    const flags = isRecord(load.orNone) ? { default: false, ...load.orNone } : load.orNone;
    demands.orNone = Int32Array.from(read(mapAmount(flags, flagAsNumber), 'colLoad.orNone', FLAG, ['No', 0]));
  }
  if (colOpenCost !== undefined)
    demands.openCost = read(colOpenCost, 'colOpenCost', FINITE, ['They open at no cost', 0]);
  if (colsOpen !== undefined) demands.open = readOpen(colsOpen, cols.side.count);
  return demands;
}
