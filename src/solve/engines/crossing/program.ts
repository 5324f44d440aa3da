// An instance as a linear program in HiGHS, over the candidate pairs so far.
//
// It has a row for each vertex, for the size, and for each count that could bind. So its duals are the certificate's.
// A row with a minimum also has a *shortfall*, a column that makes up what the candidates cannot give it.
import type { Calls, Highs } from '../../../highs/calls.js';
import { MatchproofError } from '../../../model/errors.js';
import type { Deadline } from '../../core/deadline.js';
import { amountAt, type Duals, type Instance, SIDES, type Solution, stepOf } from '../../core/instance.js';
import { dualOfKey, groupsOf, keyOfPair, rangeOf } from '../../core/quotas.js';
import { type CompressedRows, EdgeList, findEdge } from '../../core/rows.js';
import type { Workspace } from '../../core/workspace.js';

/** HiGHS with an empty model, and what each column adds to it and to the lists here. */
const BYTES_AT_START = 64 * 2 ** 20;
const BYTES_PER_COLUMN = 2000;
/** What fits in HiGHS's 2 GiB. */
const MOST_COLUMNS = 1_000_000;
/** In units of `scale`. HiGHS works to 1e-7, so it cannot weigh costs that are further apart than this. */
const LARGEST_COST = 1e7;

interface Column {
  /** Both are −1 for a step or a shortfall. */
  row: number;
  col: number;
  cost: number;
  most: number;
  isShortfall: boolean;
}

interface Count {
  /** Its row in the program, or −1 while its candidates could not pass its maximum. */
  place: number;
  columns: number[];
  room: number;
}

/** What is minimised: so much of the costs, of each pair, and of each shortfall. With Infinity there may be none. */
export interface Objective {
  cost: number;
  pair: number;
  shortfall: number;
}

/** A part of the program, whose duals bound nothing. */
export interface Part {
  /** Narrower bounds, by column. */
  bounds: Map<number, [least: number, most: number]>;
  isWhole: boolean;
}

export class Program {
  readonly columns: Column[] = [];
  /** The candidates. */
  known: CompressedRows;
  /** By column, from the last run. */
  values: Float64Array = new Float64Array(0);
  /** Once this is near, a run throws, and there can be no more. */
  deadline: Deadline | undefined;
  private readonly instance: Instance;
  private readonly highs: Highs;
  private readonly space: Workspace;
  /** A typical cost, which HiGHS sees as 1. */
  private readonly scale: number;
  private readonly candidates: EdgeList;
  private readonly counts: Map<number, Count>[];
  private readonly sizeRow: number;
  private rowCount = 0;
  private duals: Float64Array = new Float64Array(0);
  private newRows: { lower: number; upper: number; entries: number[] }[] = [];
  private newEntries: number[][] = [];

  constructor(instance: Instance, scale: number, highs: Highs, space: Workspace) {
    const { quotas = [] } = instance;
    space.reserve(BYTES_AT_START);
    this.instance = instance;
    this.highs = highs;
    this.space = space;
    this.scale = scale;
    this.candidates = new EdgeList(space);
    this.known = this.candidates.byRow(instance.rows.count, instance.cols.count);
    this.call('open');
    for (const side of SIDES) {
      const { count, min, max, steps } = instance[side];
      for (let vertex = 0; vertex < count; vertex++) {
        const [least, most] = [amountAt(min, vertex), amountAt(max, vertex)];
        const hasSteps = steps !== undefined || stepOf(instance[side], vertex, 0) !== 0;
        const place = this.addRow(least, hasSteps ? least : most, []);
        for (let load = least, room = 0; hasSteps && load < most; load += room) {
          room = load < (steps?.length ?? 0) ? 1 : most - load;
          this.addColumn({ cost: -stepOf(instance[side], vertex, load), most: room }, [~place]);
        }
      }
    }
    this.sizeRow = this.addRow(1, Infinity, []);
    this.counts = quotas.map(() => new Map());
    for (const [at, quota] of quotas.entries()) {
      const vertices = quota.each ? instance[quota.side === 'rows' ? 'cols' : 'rows'].count : 1;
      for (const group of quota.min > 0 ? groupsOf(quota) : [])
        for (let vertex = 0; vertex < vertices; vertex++) this.countOf(at, group + quota.groupCount * vertex);
    }
    this.flush();
  }

  /** Returns how many were new. */
  addPairs({ rows, cols, values, length }: EdgeList): number {
    const { instance, known, candidates } = this;
    const { quotas = [], pairLoad = 1 } = instance;
    const added = new Set<number>();
    for (let at = 0; at < length; at++) {
      const [row, col] = [rows[at], cols[at]];
      if (findEdge(known, row, col) >= 0 || added.has(row * instance.cols.count + col)) continue;
      added.add(row * instance.cols.count + col);
      candidates.add(row, col, values[at]);
      const most = Math.min(pairLoad, amountAt(instance.rows.max, row), amountAt(instance.cols.max, col));
      const entries = [row, instance.rows.count + col, this.sizeRow];
      const column = this.addColumn({ row, col, cost: values[at], most }, entries);
      for (const [position, quota] of quotas.entries()) {
        const key = keyOfPair(quota, row, col);
        if (key < 0) continue;
        const count = this.countOf(position, key);
        count.room += most;
        if (count.place < 0 && count.room > rangeOf(quota, key)[1])
          count.place = this.addRow(...rangeOf(quota, key), [...count.columns]);
        if (count.place >= 0) entries.push(count.place);
        count.columns.push(column);
      }
      this.space.visit(quotas.length);
    }
    this.known = candidates.byRow(instance.rows.count, instance.cols.count);
    this.flush();
    return added.size;
  }

  /** Undefined frees it. */
  setSize(size: number | undefined): void {
    this.call('changeRowBounds', this.sizeRow, size ?? -Infinity, size ?? Infinity);
  }

  /** Whether it found a solution. */
  run(objective: Objective, options: Parameters<Calls['run']>[0], part?: Part): boolean {
    const { columns, scale } = this;
    const all = { kind: 'range', from: 0, to: columns.length - 1 } as const;
    const costs = new Float64Array(columns.length);
    const [lower, upper] = [new Float64Array(costs.length), new Float64Array(costs.length)];
    for (const [at, { row, cost, most, isShortfall }] of columns.entries()) {
      if (!isShortfall)
        costs[at] =
          objective.cost * Math.max(-LARGEST_COST, Math.min(LARGEST_COST, cost / scale)) +
          (row >= 0 ? objective.pair : 0);
      else if (objective.shortfall < Infinity) costs[at] = objective.shortfall;
      upper[at] = isShortfall && objective.shortfall === Infinity ? 0 : most;
    }
    for (const [at, bounds] of part?.bounds ?? []) [lower[at], upper[at]] = bounds;
    this.call('changeColsCost', all, costs);
    this.call('changeColsBounds', all, lower, upper);
    if (part?.isWhole)
      this.call(
        'changeColsIntegrality',
        all,
        Int32Array.from(columns, ({ row }) => +(row >= 0)),
      );
    this.space.count(part?.isWhole ? 'integerPrograms' : 'linearPrograms');
    const isSolved = this.call('run', options) !== 'unsolved';
    if (isSolved) {
      const { colValue, rowDual } = this.call('getSolution');
      this.values = colValue;
      if (!part) this.duals = rowDual.map((dual) => dual * (objective.cost > 0 ? scale : 1));
    }
    if (part?.isWhole) this.call('clearIntegrality');
    return isSolved;
  }

  /** The sum over the columns of their value times `weight`. */
  sumOf(weight: (column: Column) => number): number {
    return this.columns.reduce((sum, column, at) => sum + weight(column) * this.values[at], 0);
  }

  /** Those of the last linear program, each through `adjust`. */
  dualsOf(adjust: (dual: number) => number = (dual) => dual): Duals {
    const { rows, quotas = [] } = this.instance;
    const duals = this.duals.map(adjust);
    const quotaDuals = this.counts.flatMap((counts, quota) =>
      [...counts].flatMap(([key, { place }]) => {
        const dual = duals[place] ?? 0;
        return dual > 0 || (dual < 0 && quotas[quota].max < Infinity)
          ? [dualOfKey(quotas, quota, key, dual)]
          : [];
      }),
    );
    return {
      rowDuals: duals.slice(0, rows.count),
      colDuals: duals.slice(rows.count, this.sizeRow),
      sizeDual: duals[this.sizeRow],
      quotaDuals,
    };
  }

  /** The values must be whole, but for HiGHS's rounding. */
  chosenPairs(): Pick<Solution, 'pairs' | 'counts'> {
    const used = [...this.columns.entries()]
      .flatMap(([at, { row, col }]) =>
        row >= 0 && this.values[at] > 0.5 ? [{ row, col, count: Math.round(this.values[at]) }] : [],
      )
      .sort((a, b) => a.row - b.row || a.col - b.col);
    return {
      pairs: { rows: Int32Array.from(used, ({ row }) => row), cols: Int32Array.from(used, ({ col }) => col) },
      counts: this.instance.pairLoad ? Float64Array.from(used, ({ count }) => count) : undefined,
    };
  }

  private countOf(position: number, key: number): Count {
    const [least, most] = rangeOf((this.instance.quotas ?? [])[position], key);
    const count = this.counts[position].get(key) ?? {
      place: least > 0 ? this.addRow(least, most, []) : -1,
      columns: [],
      room: 0,
    };
    this.counts[position].set(key, count);
    return count;
  }

  private addRow(lower: number, upper: number, entries: number[]): number {
    const firstNew = this.columns.length - this.newEntries.length;
    for (const column of entries) this.newEntries[column - firstNew]?.push(this.rowCount);
    this.newRows.push({ lower, upper, entries: entries.filter((column) => column < firstNew) });
    if (lower > 0) this.addColumn({ cost: 0, most: Infinity, isShortfall: true }, [this.rowCount]);
    return this.rowCount++;
  }

  /** An entry is a row, for a coefficient of 1, or its complement for −1. */
  private addColumn(column: Pick<Column, 'cost' | 'most'> & Partial<Column>, entries: number[]): number {
    if (this.columns.length >= MOST_COLUMNS)
      throw new MatchproofError(
        'too_large',
        `Quotas that cross may need at most ${MOST_COLUMNS} candidate pairs and minimums. Split the problem, or make the groups nest.`,
      );
    this.newEntries.push(entries);
    return this.columns.push({ row: -1, col: -1, isShortfall: false, ...column }) - 1;
  }

  private flush(): void {
    const { newRows, newEntries, rowCount } = this;
    const oldColumns = this.columns.length - newEntries.length;
    this.space.reserve(BYTES_PER_COLUMN * newEntries.length);
    this.call('addRows', {
      lower: Float64Array.from(newRows, ({ lower }) => lower),
      upper: Float64Array.from(newRows, ({ upper }) => upper),
      matrix: {
        format: 'csr',
        numRows: newRows.length,
        numCols: oldColumns,
        ...packed(newRows.map(({ entries }) => entries)),
      },
    });
    const zeros = new Float64Array(newEntries.length);
    const matrix = {
      format: 'csc',
      numRows: rowCount,
      numCols: newEntries.length,
      ...packed(newEntries),
    } as const;
    this.call('addCols', { cost: zeros, lower: zeros, upper: zeros, matrix });
    this.newRows = [];
    this.newEntries = [];
  }

  private call<Name extends keyof Calls>(
    name: Name,
    ...args: Parameters<Calls[Name]>
  ): ReturnType<Calls[Name]> {
    const checkpoint = (): void => {
      this.deadline?.throwIfNear();
      this.space.control.checkpoint();
    };
    return this.highs.call(checkpoint, name, ...args);
  }
}

function packed(lists: number[][]): { starts: Int32Array; indices: Int32Array; values: Float64Array } {
  const starts = new Int32Array(lists.length + 1);
  for (const [at, list] of lists.entries()) starts[at + 1] = starts[at] + list.length;
  const entries = lists.flat();
  return {
    starts,
    indices: Int32Array.from(entries, (at) => (at < 0 ? ~at : at)),
    values: Float64Array.from(entries, (at) => (at < 0 ? -1 : 1)),
  };
}
