import { PACE, type ReadContext } from './context.js';
import { EndList } from './ends.js';
import { isFiniteNumber, isList, mismatch, tooLarge } from './faults.js';
import { doubled } from './growing.js';
import { COLS, ROWS } from './ids.js';

export type PairField = 'edges' | 'locked' | 'forbidden';

/** Names an entry of a list of pairs, or one of its parts: 0 is the row, 1 the column and 2 the value. */
export type PlaceOfPair = (position: number, part?: number) => string;

/** `edges`, `locked` or `forbidden` in typed arrays, in the order given. */
export class PairTable {
  readonly rows: EndList;
  readonly cols: EndList;
  /** Edges only. NaN is a pair that a file lists as not allowed. */
  values = new Float64Array(0);
  length = 0;

  constructor(
    readonly field: PairField,
    private readonly context: ReadContext,
    readonly placeOf: PlaceOfPair = (position, part) =>
      `${field}[${position}]${part === undefined ? '' : `[${part}]`}`,
  ) {
    this.rows = new EndList(ROWS, (position) => placeOf(position, 0), context);
    this.cols = new EndList(COLS, (position) => placeOf(position, 1), context);
  }

  get width(): number {
    return this.field === 'edges' ? 3 : 2;
  }

  push(row: unknown, col: unknown, value = 0): void {
    const { limits, control } = this.context;
    if (this.length >= limits.edges)
      throw tooLarge(
        `The problem has more than ${limits.edges} entries in ${this.field}, which is the limit.`,
      );
    this.rows.push(row);
    this.cols.push(col);
    if (this.field === 'edges') {
      if (this.length === this.values.length) this.values = doubled(this.values, this.context);
      this.values[this.length] = value;
    }
    if ((++this.length & PACE) === PACE) control.checkpoint();
  }

  /** Adds an entry of a request, which may be anything. */
  pushEntry(entry: unknown): void {
    const isEdge = this.field === 'edges';
    if (!isList(entry) || entry.length !== this.width)
      throw mismatch(this.placeOf(this.length), entry, isEdge ? '[row, col, value]' : '[row, col]');
    const value = isEdge ? entry[2] : 0;
    if (!isFiniteNumber(value))
      throw mismatch(
        this.placeOf(this.length, 2),
        value,
        'a finite number. Leave out a pair that is not allowed',
      );
    this.push(entry[0], entry[1], value);
  }
}

export function packPairs(given: unknown, field: PairField, context: ReadContext): PairTable {
  if (given instanceof PairTable) return given;
  if (!Array.isArray(given)) throw mismatch(field, given, 'a list');
  const table = new PairTable(field, context);
  for (const entry of given) table.pushEntry(entry);
  return table;
}
