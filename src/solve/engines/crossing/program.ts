// An instance as a linear program in HiGHS, over the candidate pairs so far.
//
// It has a row for each vertex, for the size, and for each count that could bind. So its duals are the certificate's.
// A row with a minimum also has a *shortfall*, a column that makes up what the candidates cannot give it.
import type { Calls, Ending, Highs } from '../../../highs/calls.js';
import { MatchproofError } from '../../../model/errors.js';
import { amountAt, type Duals, type Instance, SIDES, type Solution, stepOf } from '../../core/instance.js';
import { dualOfKey, keyOfPair, keysWithMinimum, rangeOf } from '../../core/quotas.js';
import type { CompressedRows } from '../../core/rows.js';
import type { Workspace } from '../../core/workspace.js';

/** HiGHS with an empty model, and what each column adds to it and to the lists here. */
const BYTES_AT_START = 64 * 2 ** 20;
const BYTES_PER_COLUMN = 2000;
/** What fits in HiGHS's 2 GiB. */
const MOST_COLUMNS = 1_000_000;
/** HiGHS works to 1e-7. So the costs are scaled until the largest that matters is this, which leaves them 43 bits. */
const SCALED_COST = 2 ** 20;
/** A dearer pair is lowered to this for as long as it is not used. */
const SCALED_CEILING = 2 ** 24;
/** HiGHS's own tolerance for a whole number. */
export const NEAR = 1e-6;
/** HiGHS takes no Infinity, so this many seconds stand for it. */
const NO_TIME_LIMIT = 1e9;

interface Column {
  /** The pair's row and column, which are both −1 if this is a step or a shortfall. */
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

/**
 * The weights in what is minimised: of the costs, of each pair and of each shortfall. A weight of Infinity forbids
 * shortfalls.
 */
export interface Objective {
  cost: number;
  pair: number;
  shortfall: number;
}

/** A part of the program. Its duals bound only that part, and are dropped unless it `keepsDuals`. */
export interface Part {
  /** Narrower bounds, by column. */
  bounds: Map<number, [least: number, most: number]>;
  keepsDuals?: boolean;
  /** Asks for whole pairs, with these options for HiGHS's search. */
  search?: Record<string, number>;
}

export class Program {
  readonly columns: Column[] = [];
  /** The size of the largest cost that matters: one that is negative, or that a solution has paid. */
  largestCost: number;
  /** Each column's value in the last run. */
  values: Float64Array = new Float64Array(0);
  private readonly instance: Instance;
  private readonly highs: Highs;
  private readonly space: Workspace;
  private readonly counts: Map<number, Count>[];
  private readonly sizeRow: number;
  private rowCount = 0;
  private duals: Float64Array = new Float64Array(0);
  private newRows: { lower: number; upper: number; entries: number[] }[] = [];
  private newEntries: number[][] = [];

  constructor(instance: Instance, largestCost: number, highs: Highs, space: Workspace) {
    const { quotas = [] } = instance;
    space.reserve(BYTES_AT_START);
    this.instance = instance;
    this.highs = highs;
    this.space = space;
    this.largestCost = largestCost;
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
    for (const [at, quota] of quotas.entries())
      for (const key of keysWithMinimum(quota, instance)) this.countOf(at, key);
    this.flush();
  }

  addPairs({ rowStart, cols, values }: CompressedRows): void {
    for (let row = 0; row + 1 < rowStart.length; row++)
      for (let edge = rowStart[row]; edge < rowStart[row + 1]; edge++)
        this.addPair(row, cols[edge], values[edge]);
    this.flush();
  }

  /** Bounds the number of pairs. With no `size`, any number will do. */
  setSize(size: number | undefined, most = size): void {
    this.call('changeRowBounds', this.sizeRow, size ?? -Infinity, most ?? Infinity);
  }

  run(objective: Objective, part?: Part): Ending {
    const { columns } = this;
    const scale = objective.cost > 0 ? 2 ** Math.ceil(Math.log2(this.largestCost || 1)) / SCALED_COST : 1;
    const all = { kind: 'range', from: 0, to: columns.length - 1 } as const;
    const costs = new Float64Array(columns.length);
    const [lower, upper] = [new Float64Array(costs.length), new Float64Array(costs.length)];
    for (const [at, { row, cost, most, isShortfall }] of columns.entries()) {
      const own = isShortfall
        ? objective.shortfall
        : (objective.cost && cost) + (row >= 0 ? objective.pair : 0);
      costs[at] = own === Infinity ? 0 : Math.min(SCALED_CEILING, own / scale);
      upper[at] = own === Infinity ? 0 : most;
    }
    for (const [at, bounds] of part?.bounds ?? []) [lower[at], upper[at]] = bounds;
    this.call('changeColsCost', all, costs);
    this.call('changeColsBounds', all, lower, upper);
    if (part?.search)
      this.call(
        'changeColsIntegrality',
        all,
        Int32Array.from(columns, ({ row }) => +(row >= 0)),
      );
    this.space.count(part?.search ? 'integerPrograms' : 'linearPrograms');
    const secondsLeft = Math.min(NO_TIME_LIMIT, Math.max(0, this.space.control.timeLeftMs() / 1000) + 0.01);
    const ending = this.call('run', { time_limit: secondsLeft, ...part?.search });
    if (ending !== 'unsolved') {
      const { colValue, rowDual } = this.call('getSolution');
      this.values = colValue;
      if (!part || part.keepsDuals) this.duals = rowDual.map((dual) => dual * scale);
    }
    if (part?.search) this.call('clearIntegrality');
    this.space.checkpoint();
    if (ending === 'unsolved' || objective.cost === 0) return ending;
    const dearest = columns.reduce(
      (most, { cost }, at) => Math.max(most, this.values[at] > NEAR ? cost : 0),
      0,
    );
    if (dearest <= SCALED_CEILING * scale) return ending;
    this.largestCost = dearest;
    return this.run(objective, part);
  }

  /** The sum over the columns of their value times `weight`. */
  sumOf(weight: (column: Column) => number): number {
    return this.columns.reduce((sum, column, at) => sum + weight(column) * this.values[at], 0);
  }

  /** Gives the duals of the last linear program, each passed through `adjust`. */
  dualsOf(adjust: (dual: number) => number = (dual) => dual): Duals {
    const { rows, quotas = [] } = this.instance;
    const duals = this.duals.map(adjust);
    const quotaDuals = this.counts.flatMap((counts, quota) =>
      [...counts].flatMap(([key, { place }]) => {
        const dual = duals[place] ?? 0;
        return dual > 0 || (dual < 0 && rangeOf(quotas[quota], key)[1] < Infinity)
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

  private addPair(row: number, col: number, cost: number): void {
    const { rows, cols, quotas = [], pairLoad = 1 } = this.instance;
    const most = Math.min(pairLoad, amountAt(rows.max, row), amountAt(cols.max, col));
    const entries = [row, rows.count + col, this.sizeRow];
    const column = this.addColumn({ row, col, cost, most }, entries);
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
    this.largestCost = Math.max(this.largestCost, -column.cost);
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
    return this.highs.call(() => this.space.checkpoint(), name, ...args);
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
