// Why a problem that needed the search has no solution, in words wherever counting shows it.
import type { InfeasibleAnswer } from '../../model/answer.js';
import type { Problem } from '../../model/problem.js';
import { capitalised, counted } from '../../model/words.js';
import { allVertices, sumOf, verticesWhere } from '../core/instance.js';
import { nameOf } from '../explain/names.js';
import { type Model, ONE } from './model.js';

type Conflict = InfeasibleAnswer['conflict'];

/** At most this many sets of columns are tried as the cause. */
const MOST_SETS = 200;

/** The demands of a row's pairs that fit their columns, in rising order. */
function demandsOfRow({ rowPairs, rowStarts, demands, columns, cols }: Model, row: number): Float64Array {
  const pairs = rowPairs.subarray(rowStarts[row], rowStarts[row + 1]);
  const fitting = pairs.filter((pair) => demands[pair] <= columns[cols[pair]].most);
  return Float64Array.from(fitting, (pair) => demands[pair]).sort();
}

function ofOneRow(problem: Problem, model: Model): Conflict | undefined {
  const { links, rowStarts, rowPairs, demands, sizeLink: rowCount } = model;
  const [row] = verticesWhere(rowCount, (row) => demandsOfRow(model, row).length < links[row].least);
  if (row === undefined) return undefined;
  const pairs = [...rowPairs.subarray(rowStarts[row], rowStarts[row + 1])];
  const who = capitalised(nameOf(problem, 'rows', [row]));
  const fitting = demandsOfRow(model, row).length;
  const smallest = pairs.reduce((least, pair) => Math.min(least, demands[pair]), Infinity);
  const message =
    pairs.length > 0 && fitting === 0
      ? `${who} has a demand of ${smallest / ONE}, and no column that it may use has room for that.`
      : `${who} needs ${counted(links[row].least, 'pair')}, but fits ${fitting === 0 ? 'no column' : `only ${counted(fitting, 'column')}`}.`;
  return { rows: [row], cols: pairs.map((pair) => model.cols[pair]), message };
}

function ofOneColumn(
  problem: Problem,
  { columns, colStarts, demands, rows, isLocked }: Model,
): Conflict | undefined {
  for (const [col, { least, most, mayClose }] of columns.entries()) {
    const pairs = allVertices(colStarts[col + 1] - colStarts[col]).map((at) => colStarts[col] + at);
    const locks = pairs.filter((pair) => isLocked[pair]);
    const [all, locked] = [pairs, locks].map((list) => sumOf(list.map((pair) => demands[pair])));
    const who = capitalised(nameOf(problem, 'cols', [col]));
    const conflict = (list: number[], message: string): Conflict => ({
      rows: list.map((pair) => rows[pair]),
      cols: [col],
      message,
    });
    if (locked > most)
      return conflict(
        locks,
        `${who} has room for ${most / ONE}, and the rows that are locked to it need ${locked / ONE}.`,
      );
    if (all < least && (!mayClose || locks.length > 0))
      return conflict(
        pairs,
        `${who} needs a load of ${least / ONE}, and the rows that may use it bring ${all / ONE}.`,
      );
  }
  return undefined;
}

/** Sets the rows that can use only a column, or only the columns of another row, against those columns. */
function ofSomeColumns(
  problem: Problem,
  model: Model,
  needy: number[],
  needs: number[],
): Conflict | undefined {
  const { rowPairs, rowStarts, cols, columns } = model;
  const colsOf = needy.map((row) =>
    [...rowPairs.subarray(rowStarts[row], rowStarts[row + 1])].map((pair) => cols[pair]),
  );
  const choices = new Map(
    colsOf.filter((own) => own.length < columns.length).map((own) => [own.join(), own]),
  );
  for (const own of [...choices.values()].sort((a, b) => a.length - b.length).slice(0, MOST_SETS)) {
    const set = new Set(own);
    const bound = verticesWhere(needy.length, (at) => colsOf[at].every((col) => set.has(col)));
    const [need, room] = [bound.map((at) => needs[at]), own.map((col) => columns[col].most)].map(sumOf);
    if (need <= room) continue;
    const rows = bound.map((at) => needy[at]);
    const message = `${capitalised(nameOf(problem, 'rows', rows))} need ${need / ONE} in all, and can only use ${nameOf(problem, 'cols', own)}, with room for ${room / ONE}.`;
    return { rows, cols: own, message };
  }
  return undefined;
}

function ofTotals(problem: Problem, model: Model): Conflict | undefined {
  const { links, columns, sizeLink: rowCount, openLink } = model;
  const needy = verticesWhere(rowCount, (row) => links[row].least > 0);
  const needs = needy.map((row) => sumOf(demandsOfRow(model, row).subarray(0, links[row].least)));
  const open = links[openLink];
  const rooms = columns.map(({ most }) => most).sort((a, b) => (a < b ? 1 : -1));
  const [need, room] = [sumOf(needs), sumOf(rooms.slice(0, open.most))];
  const everyone = { rows: allVertices(rowCount), cols: [...columns.keys()] };
  const varies = problem.demands?.sizes.kind !== 'rows';
  if (need > room) {
    const givers =
      open.most < columns.length
        ? `the ${counted(open.most, 'column')} that may be open can have`
        : 'the columns have';
    const message = `The rows need ${varies ? 'at least ' : ''}${need / ONE} in all, and ${givers} room for ${room / ONE}.`;
    return { ...everyone, rows: needy, message };
  }
  const fixed = verticesWhere(columns.length, (col) => !columns[col].mayClose);
  if (fixed.length > open.most) {
    const message = `${capitalised(nameOf(problem, 'cols', fixed))} must be open, but at most ${open.most} may be.`;
    return { rows: [], cols: fixed, message };
  }
  const optional = Float64Array.from(
    columns.filter(({ mayClose }) => mayClose),
    ({ least }) => least,
  ).sort();
  const wanted =
    sumOf(fixed.map((col) => columns[col].least)) +
    sumOf(optional.subarray(0, Math.max(0, open.least - fixed.length)));
  const brought = sumOf(
    everyone.rows.map((row) => sumOf(demandsOfRow(model, row).reverse().subarray(0, links[row].most))),
  );
  if (wanted > brought) {
    const message = `The columns need a load of ${wanted / ONE} in all, and the rows bring ${varies ? 'at most ' : ''}${brought / ONE}.`;
    return { ...everyone, message };
  }
  return ofSomeColumns(problem, model, needy, needs);
}

export function conflictOf(problem: Problem, model: Model): Conflict {
  const byCounting =
    model.hasDemands && (ofOneRow(problem, model) ?? ofOneColumn(problem, model) ?? ofTotals(problem, model));
  const message = model.hasDemands
    ? 'No way of sharing out the rows keeps every rule, though no simple count shows it. The certificate goes through the cases. Widen the loads, allow more pairs, or give the rows a penalty, so that some may be left out.'
    : 'No choice of whole pairs keeps all the quotas, whose groups cross. The certificate goes through the cases. Loosen a quota.';
  return byCounting || { rows: [], cols: [], message };
}
