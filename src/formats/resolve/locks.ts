import { MOST_WHY_NOT } from '../../model/limits.js';
import type { Keep, PairList } from '../../model/problem.js';
import { isRecord } from '../../model/records.js';
import { PACE, type ReadContext } from './context.js';
import { loopFault } from './edges.js';
import { badField, checkFieldNames, invalid, isFiniteNumber, mismatch } from './faults.js';
import type { Graph } from './graph.js';
import { vertexLabel } from './ids.js';
import { lowerFirst, sortedDistinct } from './pair-order.js';
import { type PairField, PairTable, packPairs } from './pair-table.js';
import { valueAt } from './pair-values.js';

const NO_PAIRS: PairList = { rows: new Int32Array(0), cols: new Int32Array(0) };

/** Whether a sorted range holds the item for which `compare` gives 0. */
function contains(start: number, end: number, compare: (position: number) => number): boolean {
  let low = start;
  let high = end;
  while (low < high) {
    const middle = (low + high) >>> 1;
    const difference = compare(middle);
    if (difference === 0) return true;
    if (difference < 0) low = middle + 1;
    else high = middle;
  }
  return false;
}

function lockFault(
  { values, cols }: Graph,
  forbidden: PairList,
  row: number,
  col: number,
): string | undefined {
  if (contains(0, forbidden.rows.length, (at) => forbidden.rows[at] - row || forbidden.cols[at] - col))
    return 'is also in forbidden';
  if (values.kind !== 'points' && Number.isNaN(valueAt(values, cols.side.count, row, col)))
    return values.kind === 'dense' ? 'the matrix does not allow' : 'is not among the edges';
  return undefined;
}

/** Drops the pairs that name nobody, and within one group those of a member with itself. */
function existing({ rows, cols }: PairList, graph: Graph): PairList {
  const isOneGroup = graph.rows === graph.cols;
  if (!isOneGroup && !rows.includes(-1) && !cols.includes(-1)) return { rows, cols };
  const exists = (_: number, at: number): boolean =>
    rows[at] >= 0 && cols[at] >= 0 && !(isOneGroup && rows[at] === cols[at]);
  return { rows: rows.filter(exists), cols: cols.filter(exists) };
}

function readPairs(given: unknown, field: PairField, graph: Graph, context: ReadContext): PairList {
  if (given === undefined) return NO_PAIRS;
  const table = packPairs(given, field, context);
  const ends = table.resolve(graph.rows, graph.cols, context);
  const isOneGroup = graph.rows === graph.cols;
  const { rows, cols } = isOneGroup ? lowerFirst(ends, context) : ends;
  const loop =
    isOneGroup && field === 'locked' ? rows.findIndex((row, at) => row >= 0 && row === cols[at]) : -1;
  if (loop >= 0) throw loopFault(table.placeOf(loop), graph.rows, rows[loop]);
  return existing({ rows, cols }, graph);
}

const sorted = (pairs: PairList, { rows, cols }: Graph, context: ReadContext): PairList =>
  sortedDistinct(pairs, [rows.side.count, cols.side.count], context);

export function resolveKeep(keep: unknown, graph: Graph, context: ReadContext): Keep | undefined {
  if (keep === undefined) return undefined;
  if (!isRecord(keep)) throw mismatch('keep', keep, '{pairs, penalty}');
  checkFieldNames(keep, ['pairs', 'penalty'], 'keep');
  const { penalty = 0 } = keep;
  if (keep.pairs === undefined)
    throw badField('keep.pairs', 'is missing: a charge for changes needs the earlier pairs.');
  if (!isFiniteNumber(penalty) || penalty < 0)
    throw mismatch(
      'keep.penalty',
      penalty,
      'a number from 0: the charge for each of its pairs that is not used',
    );
  const table = packPairs(keep.pairs, 'keep.pairs', context);
  const sent = (['rows', 'cols'] as const).map((side) =>
    (graph[side].side.ids ? table.readNumbers(table[side], context) : table[side]).asSent(),
  );
  const ends = table.resolve(graph.rows, graph.cols, context);
  const gone = new Map<string, [string | number, string | number]>();
  for (let at = 0; at < table.length; at++) {
    if (ends.rows[at] >= 0 && ends.cols[at] >= 0) continue;
    const pair: [string | number, string | number] = [sent[0](at), sent[1](at)];
    gone.set(JSON.stringify(pair), pair);
  }
  return {
    pairs: sorted(existing(ends, graph), graph, context),
    penalty,
    ...(gone.size > 0 && { gone: [...gone.values()] }),
  };
}

/** The pairs stay in the order in which they were asked. */
export function resolveWhyNot(whyNot: unknown, graph: Graph, context: ReadContext): PairList | undefined {
  const pairs = readPairs(whyNot, 'whyNot', graph, context);
  if (pairs.rows.length > MOST_WHY_NOT)
    throw badField('whyNot', `has ${pairs.rows.length} pairs, and the limit is ${MOST_WHY_NOT}.`);
  return pairs.rows.length > 0 ? pairs : undefined;
}

export function resolveLocks(
  request: { locked?: unknown; forbidden?: unknown },
  graph: Graph,
  context: ReadContext,
): { locked: PairList; forbidden: PairList } {
  const forbidden = sorted(readPairs(request.forbidden, 'forbidden', graph, context), graph, context);
  const locked = readPairs(request.locked, 'locked', graph, context);
  for (let position = 0; position < locked.rows.length; position++) {
    const row = locked.rows[position];
    const col = locked.cols[position];
    const fault = lockFault(graph, forbidden, row, col);
    if (fault) {
      throw invalid(
        `${request.locked instanceof PairTable ? request.locked.placeOf(position) : `locked[${position}]`} is the pair of ${vertexLabel(graph.rows, row)} and ${vertexLabel(graph.cols, col)}, which ${fault}. Allow the pair, or remove the lock.`,
      );
    }
    if ((position & PACE) === PACE) context.control.checkpoint();
  }
  return { locked: sorted(locked, graph, context), forbidden };
}
