import { type FieldName, formOf } from '../../model/fields.js';
import type { PairList } from '../../model/problem.js';
import { doubled, PACE, type ReadContext } from './context.js';
import { EndList } from './ends.js';
import { invalid, isFiniteNumber, isList, mismatch, tooLarge } from './faults.js';
import { COLS, declaredVertices, ROWS, type SideName, type Vertices } from './ids.js';

/** The place of a list of pairs in a request: a field, or the pairs of one whose form is `chargedPairs`. */
export type PairField = FieldName | `${FieldName}.pairs`;

/** Names an entry of a list of pairs, or one of its parts: 0 is the row, 1 the column and 2 the value. */
type PlaceOfPair = (position: number, part?: number) => string;

/** A list of pairs in typed arrays, in the order given. */
export class PairTable {
  readonly rows: EndList;
  readonly cols: EndList;
  /** Only edges have values. NaN is a pair that a file lists as not allowed. */
  values: Float64Array = new Float64Array(0);
  length = 0;
  private readonly hasValues: boolean;
  /** Some formats add repeated entries up. There a repeat is refused, even with the same value. */
  refusesRepeats = false;
  /** Whether a member's pair with itself is passed over, as the diagonal of a sparse matrix is. */
  skipsLoops = false;
  readonly placeOf: PlaceOfPair;
  /** Numbers that come from a file's reader or from an array are surely indices, and never ids. */
  private hasTrueIndices: boolean;

  /** `placeInFile` lets errors name the lines of a file. */
  constructor(
    readonly field: PairField,
    private readonly context: ReadContext,
    placeInFile?: PlaceOfPair,
  ) {
    this.placeOf =
      placeInFile ?? ((position, part) => `${field}[${position}]${part === undefined ? '' : `[${part}]`}`);
    this.hasValues = !field.endsWith('.pairs') && formOf(field) !== 'pairs';
    this.hasTrueIndices = placeInFile !== undefined;
    this.rows = new EndList(ROWS, (position) => this.placeOf(position, 0), context);
    this.cols = new EndList(COLS, (position) => this.placeOf(position, 1), context);
  }

  /** Takes over arrays of indices, and for edges their values, without a copy. */
  static ofArrays(
    field: PairField,
    rows: Int32Array,
    cols: Int32Array,
    values: Float64Array | undefined,
    context: ReadContext,
  ): PairTable {
    const table = new PairTable(field, context);
    const { length } = rows;
    if (cols.length !== length || values?.length !== (table.hasValues ? length : undefined))
      throw invalid(`${field} needs one array for each part of ${table.form}, all of one length.`);
    table.checkLength(length);
    table.rows.adopt(rows);
    table.cols.adopt(cols);
    for (let at = 0; values && at < length; at++)
      if (!Number.isFinite(values[at])) throw table.badValue(at, values[at]);
    table.values = values ?? table.values;
    table.length = length;
    table.hasTrueIndices = true;
    return table;
  }

  /**
   * Under `ends: "ids"`, turns the numbers among `ends` into ids. Call it for a side that has ids or takes them
   * from this list.
   */
  readNumbers(ends: EndList, context: ReadContext): EndList {
    if (context.ends === 'ids' && !this.hasTrueIndices) ends.numbersToIds();
    return ends;
  }

  /** Returns the lists that name the vertices of a side. The members of a pairing stand at both ends. */
  endsOf({ field }: SideName, context: ReadContext): EndList[] {
    const lists = field === 'members' ? [this.rows, this.cols] : [this[field]];
    return lists.map((ends) => this.readNumbers(ends, context));
  }

  /** Returns the side that the request has `declared`, or else the one that these pairs imply. */
  vertices(declared: unknown, name: SideName, context: ReadContext): Vertices {
    return declared === undefined
      ? EndList.implied(name, this.endsOf(name, context))
      : declaredVertices(declared, name, context);
  }

  /** Returns the ends by index, in the order given. An id that is passed over is -1. It can be called only once. */
  resolve(rows: Vertices, cols: Vertices, context = this.context): PairList {
    const [field, member] = this.field.split('.');
    const resolveEnds = (ends: EndList, vertices: Vertices): Int32Array => {
      const { side } = vertices;
      if (side.ids) this.readNumbers(ends, context);
      if (!context.ends && !this.hasTrueIndices) ends.doubtIndices(vertices, field, context);
      // Pairs to keep may name those who have left. On a side without ids, every id is a mistake.
      const left = member && (side.ids || side.count === 0) ? -1 : undefined;
      return ends.resolve(vertices, (id) => {
        // The flag --why-not gives its ends as text, even where a side has only indices.
        if (field === 'whyNot' && !side.ids && /^\d+$/.test(id) && Number(id) < side.count) return Number(id);
        return this.hasValues ? undefined : (context.findUnknownId?.(id, side, field) ?? left);
      });
    };
    return { rows: resolveEnds(this.rows, rows), cols: resolveEnds(this.cols, cols) };
  }

  private checkLength(length: number): void {
    const { edges } = this.context.limits;
    if (length > edges)
      throw tooLarge(`The problem has more than ${edges} entries in ${this.field}, which is the limit.`);
  }

  private badValue(position: number, value: unknown): Error {
    const expected = 'a finite number. Leave out a pair that is not allowed';
    return mismatch(this.placeOf(position, 2), value, expected);
  }

  get width(): number {
    return this.hasValues ? 3 : 2;
  }

  get form(): string {
    return this.hasValues ? '[row, col, value]' : '[row, col]';
  }

  push(row: unknown, col: unknown, value = 0): void {
    this.checkLength(this.length + 1);
    this.rows.push(row);
    this.cols.push(col);
    if (this.hasValues) {
      if (this.length === this.values.length) this.values = doubled(this.values, this.context);
      this.values[this.length] = value;
    }
    if ((++this.length & PACE) === PACE) this.context.control.checkpoint();
  }

  /** Adds an entry of a request, whose value is yet to be checked. */
  pushParts(row: unknown, col: unknown, value: unknown): void {
    if (!this.hasValues) this.push(row, col);
    else if (isFiniteNumber(value)) this.push(row, col, value);
    else throw this.badValue(this.length, value);
  }
}

export function packPairs(given: unknown, field: PairField, context: ReadContext): PairTable {
  if (given instanceof PairTable) return given;
  if (!Array.isArray(given)) throw mismatch(field, given, 'a list');
  const table = new PairTable(field, context);
  for (const entry of given) {
    if (!isList(entry) || entry.length !== table.width)
      throw mismatch(table.placeOf(table.length), entry, table.form);
    table.pushParts(entry[0], entry[1], entry[2]);
  }
  return table;
}
