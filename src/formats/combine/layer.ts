// A layer is one table of values among several. Its rows and columns are matched here to those of the main table.

import { quote } from '../../model/errors.js';
import { counted } from '../../model/words.js';
import { detectFormat, readFile } from '../detect.js';
import { type FileContent, type FileContext, LACKING } from '../file/context.js';
import { aliasOf, askWho, UNKNOWN } from '../file/names.js';
import { withUnlisted } from '../file/unlisted.js';
import { allocateMatrix, PACE, withPlainMemory } from '../resolve/context.js';
import { compressEdges } from '../resolve/edges.js';
import { invalid } from '../resolve/faults.js';
import { COLS, type Labels, ROWS, sideNames } from '../resolve/ids.js';
import { PairTable } from '../resolve/pair-table.js';
import { forEachPair, type PairValues, valueAt } from '../resolve/pair-values.js';
import type { PartContext } from '../sides/part.js';
import type { Roster } from '../sides/roster.js';
import type { SidePart } from '../upload/index.js';

export type Visit = (row: number, col: number, value: number) => void;

/**
 * A layer has its values in its table's own order. NaN is a pair that the table rules out. A pair that it lacks is
 * not visited.
 */
export interface Layer {
  labels: [rows: Labels, cols: Labels];
  isDense: boolean;
  visitAll(visit: Visit): void;
  content: FileContent;
}

export function layerOf(content: FileContent, context: FileContext): Layer {
  if ('matrix' in content) {
    const { rowCount, colCount, values } = content.matrix;
    const visitAll = (visit: Visit): void => {
      for (let row = 0, cell = 0; row < rowCount; row++) {
        for (let col = 0; col < colCount; col++, cell++)
          if (values.cells[cell] !== LACKING) visit(row, col, values.cells[cell]);
        context.control.checkpoint();
      }
    };
    return { labels: [content.rows ?? rowCount, content.cols ?? colCount], isDense: true, visitAll, content };
  }
  const { edges } = content;
  const [rowName, colName] = sideNames(context.pairing);
  const [rows, cols] = [
    edges.vertices(content.rows, rowName, context),
    edges.vertices(content.cols, colName, context),
  ];
  const pairs = edges.resolve(rows, cols, context);
  const visitAll = (visit: Visit): void => {
    for (let at = 0; at < edges.length; at++) {
      if (edges.values[at] !== LACKING) visit(pairs.rows[at], pairs.cols[at], edges.values[at]);
      if ((at & PACE) === PACE) context.control.checkpoint();
    }
  };
  return {
    labels: [rows.side.ids ?? rows.side.count, cols.side.ids ?? cols.side.count],
    isDense: false,
    visitAll,
    content,
  };
}

export function transposed(layer: Layer): Layer {
  const visitAll = (visit: Visit): void => layer.visitAll((row, col, value) => visit(col, row, value));
  return { ...layer, labels: [layer.labels[1], layer.labels[0]], visitAll };
}

/** Reads a part as the main file is read. Its names are matched later, so it is read as two sides. */
export async function readLayer({ document }: SidePart, given: PartContext): Promise<Layer> {
  const context = {
    ...withPlainMemory(given),
    pairing: given.pairing && given.parameters.mutual === undefined,
    marksBlanks: true,
    listed: given.listed ?? {},
  };
  const format = detectFormat(document, context.parameters, context, true);
  const content = await readFile(format, document, context);
  return layerOf(withUnlisted(content, context), context);
}

const isNumbered = (ids: string[], first: number): boolean =>
  ids.every((id) => /^(0|[1-9]\d*)$/.test(id) && Number(id) >= first && Number(id) < first + ids.length);

/**
 * Finds the index of each label in a side, or a negative number. Where one of the two has no ids, the other's
 * numbers count from 0 or from 1.
 */
function indicesIn(labels: Labels, roster: Roster): number[] {
  if (typeof labels !== 'number') {
    const areFromOne = !roster.hasIds && labels.includes(String(roster.count)) && !labels.includes('0');
    return labels.map((id) => roster.find(areFromOne && /^\d+$/.test(id) ? String(Number(id) - 1) : id));
  }
  const first = roster.hasIds ? [0, 1].find((start) => isNumbered(roster.ids, start)) : undefined;
  return Array.from({ length: labels }, (_, at) =>
    labels !== roster.count ? UNKNOWN : first === undefined ? at : roster.find(String(at + first)),
  );
}

export const countUnknown = (labels: Labels, roster: Roster): number =>
  indicesIn(labels, roster).filter((index) => index === UNKNOWN).length;

/** Turns a table that has the problem's columns for its rows. Its names show that, or else its headings. */
export function oriented(
  layer: Layer,
  rosters: Roster[],
  headings: { row?: string; col?: string } = {},
): Layer {
  const [straight, turned] = [layer, transposed(layer)].map(
    ({ labels }) => countUnknown(labels[0], rosters[0]) + countUnknown(labels[1], rosters[1]),
  );
  const own = layer.content.notes?.headings ?? {};
  const areSwapped =
    own.row !== headings.row &&
    ((own.row !== undefined && own.row === headings.col) ||
      (own.col !== undefined && own.col === headings.row));
  return turned < straight || (turned === straight && areSwapped) ? transposed(layer) : layer;
}

/**
 * Finds the index of each label, and asks about each name that matches nobody. With `added`, a name may be a
 * further vertex.
 */
export function matchLabels(
  labels: Labels,
  roster: Roster,
  context: FileContext,
  added?: string[],
): number[] {
  const { many, one } = roster.noun;
  if (typeof labels === 'number' && labels !== roster.count)
    throw invalid(
      `The table has no names, so it must have all ${roster.count} ${many} in their order, but it has ${counted(labels, 'line')} for them.`,
    );
  const indices = indicesIn(labels, roster);
  if (typeof labels === 'number') return indices;
  if (labels.length > 3 && indices.every((index) => index === UNKNOWN))
    throw invalid(`None of its names, such as ${quote(labels[0])}, is among the ${many}.`);
  return indices.map((index, at) => {
    const name = labels[at];
    if (index !== UNKNOWN) return index;
    if (added && roster.hasIds && aliasOf(name, context) === name)
      return roster.ids.length + (added.includes(name) ? added.indexOf(name) : added.push(name) - 1);
    const after = [
      ...(added && roster.hasIds
        ? [{ label: `Another ${one}: add them`, set: { aliases: { [name]: name } } }]
        : []),
      { label: 'Leave out every name in this file that matches nobody', set: { unknown: 'skip' } },
    ];
    const mention = { place: {}, where: 'The table', among: `the ${many}`, entry: 'their values', after };
    if (context.parameters.unknown !== 'skip') askWho(name, roster.ids, mention, context);
    return UNKNOWN;
  });
}

/** Holds a layer's values by the rows and columns of the problem. */
export class AlignedValues {
  private readonly values: PairValues;

  /** Several of the layer's labels may stand for one vertex. `shape` is the problem's. */
  constructor(
    layer: Layer,
    [rowOf, colOf]: number[][],
    private readonly shape: [number, number],
    private readonly context: FileContext,
  ) {
    const [rowCount, colCount] = shape;
    const visitAll = (visit: Visit): void =>
      layer.visitAll((row, col, value) => {
        // Sparse values cannot hold NaN, so this infinity stands for it.
        if (rowOf[row] >= 0 && colOf[col] >= 0)
          visit(rowOf[row], colOf[col], Number.isNaN(value) ? -Infinity : value);
      });
    if (!layer.isDense) {
      const edges = new PairTable('edges', context, (position) => `entry ${position + 1}`);
      visitAll((row, col, value) => edges.push(row, col, value));
      const [rows, cols] = [ROWS, COLS].map((name, at) => ({ name, side: { count: shape[at] } }));
      this.values = compressEdges(edges, rows, cols, context);
      return;
    }
    this.values = allocateMatrix(rowCount, colCount, withPlainMemory(context));
    const cells = this.values.cells.fill(Number.NaN);
    visitAll((row, col, value) => {
      const earlier = cells[row * colCount + col];
      if (!Number.isNaN(earlier) && earlier !== value)
        throw invalid('Two of its rows or columns stand for the same one, with different values. Keep one.');
      cells[row * colCount + col] = value;
    });
  }

  /** Returns NaN for a pair that is ruled out, and `LACKING` for one that the table lacks. */
  at(row: number, col: number): number {
    const value = valueAt(this.values, this.shape[1], row, col);
    return Number.isNaN(value) ? LACKING : value === -Infinity ? Number.NaN : value;
  }

  forEachPair(visit: (row: number, col: number) => void): void {
    forEachPair(this.values, this.shape, this.context, visit);
  }
}
