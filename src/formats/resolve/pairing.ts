// Turns a request into a PairingProblem, which is a graph whose rows and columns are the same members.

import { quote } from '../../model/errors.js';
import { PAIRING_FIELDS } from '../../model/fields.js';
import type { Objective, PairingProblem, Values } from '../../model/problem.js';
import { type Fields, isRecord } from '../../model/records.js';
import { counted } from '../../model/words.js';
import { readPenalty } from './amounts.js';
import { resolveConditions } from './conditions.js';
import type { PairingDraft, ReadContext } from './context.js';
import { compressEdges, twoValues } from './edges.js';
import { withEnds } from './ends.js';
import { checkFieldNames, invalid, isFiniteNumber, mismatch } from './faults.js';
import { resolveGoal } from './goal.js';
import { fittedVertices, unflattened, valueField } from './graph.js';
import { countOf, type Labels, MEMBERS, type Vertices, vertexLabel } from './ids.js';
import { resolveLocks } from './locks.js';
import { type PairTable, packPairs } from './pair-table.js';
import { resolvePoints } from './points.js';
import { applyAttributes } from './quotas.js';
import { areAlike, MATRIX, type NumberTable, packTable } from './table.js';

interface Group {
  members: Vertices;
  values: Values;
}

/** The matrix is compared in tiles of this size, so that a tile's mirror image stays in the cache while it is read. */
const TILE = 64;

type Triangle = 'upper' | 'lower';

function holdsOnly(filler: number, which: Triangle, cells: Float64Array, count: number): boolean {
  const below = which === 'lower';
  for (let row = 0; row < count; row++) {
    const end = row * count + (below ? row : count);
    for (let cell = row * count + (below ? 0 : row + 1); cell < end; cell++)
      if (cells[cell] !== filler && !Object.is(cells[cell], filler)) return false;
  }
  return true;
}

/** Finds the triangle that is only there to make the matrix square. It is all empty, or else all zeros. */
function fillerOf(cells: Float64Array, count: number): Triangle | undefined {
  const filledWith = (filler: number): Triangle | undefined =>
    (['lower', 'upper'] as const).find((which) => holdsOnly(filler, which, cells, count));
  return filledWith(Number.NaN) ?? filledWith(0);
}

/** Where both triangles have values, a null in only one of them is a ban by one member, and must not be lost. */
function symmetrize(cells: Float64Array, members: Vertices, context: ReadContext): void {
  const { count } = members.side;
  const filler = fillerOf(cells, count);
  for (let top = 0; top < count; top += TILE) {
    for (let left = top; left < count; left += TILE) {
      for (let a = top; a < Math.min(top + TILE, count); a++) {
        for (let b = Math.max(left, a + 1), end = Math.min(left + TILE, count); b < end; b++) {
          const upper = cells[a * count + b];
          const lower = cells[b * count + a];
          if (upper === lower || (Number.isNaN(upper) && Number.isNaN(lower))) continue;
          if (!filler && !areAlike(upper, lower)) {
            const pair = `The pair of ${vertexLabel(members, a)} and ${vertexLabel(members, b)}`;
            throw twoValues(
              pair,
              [upper, `matrix[${a}][${b}]`],
              [lower, `matrix[${b}][${a}]`],
              context.isTable,
            );
          }
          if (filler === 'upper') cells[a * count + b] = lower;
          else cells[b * count + a] = upper;
        }
      }
    }
    context.control.checkpoint();
  }
  for (let a = 0; a < count; a++) cells[a * count + a] = Number.NaN;
}

function checkSquare(what: string, rowCount: number, colCount: number): void {
  if (rowCount === colCount) return;
  throw invalid(
    `The ${what} has ${counted(rowCount, 'row')} and ${counted(colCount, 'column')}, but a pairing needs a row and a column for each member.`,
  );
}

function matrixGroup(draft: PairingDraft, objective: Objective, context: ReadContext): Group {
  const matrix = unflattened(draft, [MEMBERS, MEMBERS], context);
  const { rowCount, colCount, values } = packTable(matrix, MATRIX, objective, context);
  checkSquare('matrix', rowCount, colCount);
  const members = fittedVertices(draft, MEMBERS, rowCount, 'the matrix', context);
  symmetrize(values.cells, members, context);
  // A checksum that the reader took is of the cells as they were sent, and no longer holds.
  values.checksum = undefined;
  return { members, values };
}

function resolveGroup(draft: PairingDraft, objective: Objective, context: ReadContext): Group {
  const field = valueField(draft);
  if (field === 'matrix') return matrixGroup(draft, objective, context);
  if (field === 'edges') {
    const table = packPairs(draft.edges, 'edges', context);
    const members = table.vertices(draft.members, MEMBERS, context);
    return { members, values: compressEdges(table, members, members, context) };
  }
  const { rowCount, values } = resolvePoints(draft.points, ['members'], context);
  return { members: fittedVertices(draft, MEMBERS, rowCount, 'points.members', context), values };
}

/** A request that was written for two sides lists the members twice. */
export function withMembersOnce(request: Fields): PairingDraft {
  const { rows, cols, members } = request;
  if (!Array.isArray(rows) || !Array.isArray(cols) || members !== undefined) return request;
  if (rows.length !== cols.length || rows.some((id, at) => id !== cols[at]))
    throw invalid('A pairing has one group, but "rows" and "cols" differ. List its ids once, in "members".');
  const { rows: _rows, cols: _cols, ...others } = request;
  return { ...others, members: rows };
}

export function resolvePairing(given: PairingDraft, outer: ReadContext): PairingProblem {
  if (!isRecord(given)) throw mismatch('The problem', given, 'an object');
  const request = withMembersOnce(given);
  const context = withEnds(request, outer);
  const { objective, size, timeLimitMs } = resolveGoal(request, context.route ?? 'pairing');
  checkFieldNames(request, PAIRING_FIELDS, 'The problem');
  const { limit, penalty } = request;
  if (limit !== undefined && !isFiniteNumber(limit)) throw mismatch('limit', limit, 'a finite number');
  const { members, values } = resolveGroup(request, objective, context);
  if (penalty !== undefined) members.side.penalty = readPenalty(penalty, 'penalty', members, context);
  applyAttributes(request.memberAttributes, members, context);
  const conditions = resolveConditions(request, members, members, context);
  const locks = resolveLocks(request, { rows: members, cols: members, values }, context);
  return {
    members: members.side,
    values,
    objective,
    size,
    limit,
    ...locks,
    ...(conditions && { conditions }),
    timeLimitMs,
  };
}

type Content = { matrix: NumberTable } | { edges: PairTable };

function putColumnsInOrder({ values: { cells } }: NumberTable, order: number[]): void {
  for (let start = 0; start < cells.length; start += order.length) {
    const row = cells.slice(start, start + order.length);
    for (const [to, from] of order.entries()) cells[start + to] = row[from];
  }
}

/** Turns a file's rows and columns into the members of one group. */
export function asOneGroup({
  rows,
  cols,
  ...content
}: Content & { rows?: Labels; cols?: Labels }): Content & { members?: Labels } {
  if (!Array.isArray(rows) || !Array.isArray(cols)) {
    if (rows !== undefined && cols !== undefined) checkSquare('file', countOf(rows), countOf(cols));
    return { ...content, members: Array.isArray(cols) ? cols : (rows ?? cols) };
  }
  const [rowIds, colOfId] = [new Set(rows), new Map(cols.map((id, col) => [id, col]))];
  const lone = rows.find((id) => !colOfId.has(id)) ?? cols.find((id) => !rowIds.has(id));
  if (lone !== undefined) {
    const [has, lacks] = rowIds.has(lone) ? ['row', 'column'] : ['column', 'row'];
    throw invalid(
      `${quote(lone)} labels a ${has} but no ${lacks}. A pairing needs both for each member, spelt alike.`,
      [{ label: 'The file has two sides', set: { type: 'assignment', twoSides: true } }],
    );
  }
  if (rows.some((id, at) => id !== cols[at])) {
    if (!('matrix' in content))
      throw invalid('The file lists its rows and its columns in different orders. Use one order for both.');
    putColumnsInOrder(
      content.matrix,
      rows.map((id) => colOfId.get(id) ?? 0),
    );
  }
  return { ...content, members: rows };
}
