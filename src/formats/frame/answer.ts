// Writes answers as frames. Their long lists become arrays, and a list of objects becomes one array for each member.

import type { Duals, OptimalAnswer, Pair } from '../../model/answer.js';
import type { AnyAnswer } from '../../model/pairing.js';
import type { AnyProblem } from '../../model/problem.js';
import type { Fields } from '../../model/records.js';
import { bundleOf, plainData } from '../answer/complete.js';
import type { Path } from '../json/syntax.js';
import { worstValue } from '../resolve/table.js';
import { type Column, writeFrame } from './index.js';

type Dtypes = Record<string, Column['dtype']>;

/** The lists of numbers that become arrays, wherever they stand in an answer or its certificate. */
const LISTS: Dtypes = {
  unmatchedRows: '<i4',
  unmatchedCols: '<i4',
  unmatched: '<i4',
  rowDuals: '<f8',
  colDuals: '<f8',
  duals: '<f8',
  of: '<i4',
  parent: '<i4',
};
const HOLDERS = ['certificate', 'sizeProof', 'limitProof', 'sets'];

const PAIR: Dtypes = { row: '<i4', col: '<i4', value: '<f8' };
const MEMBER_PAIR: Dtypes = { a: '<i4', b: '<i4', value: '<f8' };

/** An array has no place for a `null`, which the duals of demands may hold. */
const areNumbers = (list: unknown): boolean => Array.isArray(list) && !list.includes(null);

function membersOf(name: string, answer: Fields): Dtypes | undefined {
  if (name === 'alternates') return { ...PAIR, atLeast: '<f8' };
  if (name !== 'pairs') return undefined;
  if (!answer.shape) return MEMBER_PAIR;
  return (answer.pairs as Pair[])[0]?.count === undefined ? PAIR : { ...PAIR, count: '<f8' };
}

/** Moves the lists of `part` into `columns`, and returns the rest, which goes in the head. */
function withoutLists(part: Fields, path: Path, columns: Column[]): Fields {
  const left: Fields = {};
  for (const name in part) {
    const value = part[name];
    if (value === undefined) continue;
    const members = membersOf(name, part);
    if (members) {
      left[name] = {};
      for (const member in members) {
        const items = (value as Record<string, number>[]).map((entry) => entry[member]);
        columns.push({ path: [...path, name, member], dtype: members[member], items });
      }
    } else if (LISTS[name] && areNumbers(value))
      columns.push({ path: [...path, name], dtype: LISTS[name], items: value as number[] });
    else
      left[name] = HOLDERS.includes(name) ? withoutLists(value as Fields, [...path, name], columns) : value;
  }
  return left;
}

/** Adds a problem's values to `columns`, as a request has them, and returns what stands for them in the head. */
function valuesOf(problem: AnyProblem, path: Path, columns: Column[]): Fields {
  const { values } = problem;
  const sides = 'members' in problem ? [problem.members] : [problem.rows, problem.cols];
  const [rowCount, colCount = rowCount] = sides.map(({ count }) => count);
  const add = (place: Path, items: Int32Array | Float64Array, shape?: number[]): void => {
    columns.push({
      path: [...path, ...place],
      dtype: items instanceof Int32Array ? '<i4' : '<f8',
      items,
      shape,
    });
  };
  if (values.kind === 'dense') {
    const worst = worstValue(problem.objective);
    const cells = values.cells.map((cell) => (Number.isNaN(cell) ? worst : cell));
    add(['matrix'], cells, [rowCount, colCount]);
    return { matrix: undefined };
  }
  if (values.kind === 'sparse') {
    add(['edges', 'rowStart'], values.rowStart);
    add(['edges', 'col'], values.cols);
    add(['edges', 'value'], values.values);
    return { edges: {} };
  }
  add(['points', sides.length === 1 ? 'members' : 'rows'], values.rows, [rowCount, values.dimension]);
  if (sides.length === 2) add(['points', 'cols'], values.cols, [colCount, values.dimension]);
  return { points: { metric: values.metric } };
}

/** `file` is another form of the answer, to send beside it. */
export function answerToFrame(
  answer: AnyAnswer,
  file?: { chunks: Uint8Array[]; format: string },
): Uint8Array[] {
  const columns: Column[] = [];
  const body = withoutLists(answer, ['body'], columns);
  return writeFrame(
    file ? { body, format: file.format, status: answer.status } : { body },
    columns,
    file?.chunks,
  );
}

export function bundleToFrame(problem: AnyProblem, answer: AnyAnswer): Uint8Array[] {
  const columns: Column[] = [];
  const bundle = bundleOf(problem, answer) as { problem: object };
  const body = {
    ...bundle,
    answer: withoutLists(answer, ['body', 'answer'], columns),
    problem: plainData({ ...bundle.problem, ...valuesOf(problem, ['body', 'problem'], columns) }),
  };
  return writeFrame({ body }, columns);
}

type PlainAnswer = Omit<OptimalAnswer, 'certificate'> & { certificate: Duals };

/** Whether an entry is a plain answer, all of whose lists have a column in a batch's frame. */
function fitsColumns(entry: object): entry is PlainAnswer {
  if (!('unmatchedRows' in entry)) return false;
  const { certificate, alternates, pairs } = entry as PlainAnswer;
  const hasPlainDuals = Object.keys(certificate).length === 3 && areNumbers(certificate.colDuals);
  return hasPlainDuals && !alternates && pairs[0]?.count === undefined;
}

/** This list of numbers grows at its end. */
class Numbers {
  private all = new Float64Array(1024);
  length = 0;

  get items(): Float64Array {
    return this.all.subarray(0, this.length);
  }

  /** Makes room for `count` more numbers. The caller writes them into the returned array, from the old `length` on. */
  grow(count: number): Float64Array {
    const { all } = this;
    this.length += count;
    if (this.length > all.length) {
      this.all = new Float64Array(2 * this.length);
      this.all.set(all);
    }
    return this.all;
  }

  push(number: number): void {
    this.grow(1)[this.length - 1] = number;
  }

  pushAll(numbers: number[]): void {
    const { length } = this;
    const all = this.grow(numbers.length);
    for (let at = 0; at < numbers.length; at++) all[length + at] = numbers[at];
  }
}

const numbersFor = <Name extends string>(names: readonly Name[]): Record<Name, Numbers> =>
  Object.fromEntries(names.map((name) => [name, new Numbers()])) as Record<Name, Numbers>;

const SINGLES = ['kind', 'total', 'gap', 'tolerance', 'sizeDual', 'solveMs', 'verifyMs'] as const;
const RAGGED = ['unmatchedRows', 'unmatchedCols', 'rowDuals', 'colDuals'] as const;

const IN_COLUMNS = new Set([
  'total',
  'gap',
  'tolerance',
  'pairs',
  'unmatchedRows',
  'unmatchedCols',
  'certificate',
  'stats',
]);

/**
 * This quick test saves turning most answers' shared fields into JSON. It may miss that two are alike, which does
 * no harm.
 */
function isSameKind(answer: PlainAnswer, other: PlainAnswer): boolean {
  const names = Object.keys(answer) as (keyof PlainAnswer)[];
  return (
    names.length === Object.keys(other).length &&
    names.every(
      (name) => name in other && (answer[name] === other[name] || name === 'shape' || IN_COLUMNS.has(name)),
    ) &&
    answer.shape.every((count, side) => count === other.shape[side]) &&
    answer.stats.engine === other.stats.engine &&
    answer.stats.algorithm === other.stats.algorithm
  );
}

/**
 * Writes consecutive answers of a batch as one frame. The fields that answers share are called a kind, and are
 * written once.
 */
export class AnswerColumns {
  private readonly kinds = new Map<string, number>();
  private readonly singles = numbersFor(SINGLES);
  private readonly pairs = numbersFor(['row', 'col', 'value']);
  private readonly lists = numbersFor(RAGGED);
  private readonly starts = numbersFor(['pairs', ...RAGGED]);
  private last: { answer: PlainAnswer; position: number } | undefined;

  constructor() {
    this.markStarts();
  }

  /** `entry` is an answer, a bundle or `{error}`. */
  add(entry: object): void {
    if (fitsColumns(entry)) this.addAnswer(entry);
    else
      for (const name of SINGLES)
        this.singles[name].push(name === 'kind' ? this.kindOf(plainData(entry)) : 0);
    this.markStarts();
  }

  finish(): Uint8Array[] {
    const columns: Column[] = [];
    const add = (path: Path, dtype: Column['dtype'], { items }: Numbers): void => {
      columns.push({ path: ['answers', ...path], dtype, items });
    };
    for (const name of SINGLES) add([name], name === 'kind' ? '<i4' : '<f8', this.singles[name]);
    for (const [name, numbers] of Object.entries(this.starts)) add([name, 'start'], '<i4', numbers);
    for (const [name, numbers] of Object.entries(this.pairs)) add(['pairs', name], PAIR[name], numbers);
    for (const name of RAGGED) add([name, 'value'], LISTS[name], this.lists[name]);
    const holders = Object.fromEntries(Object.keys(this.starts).map((name) => [name, {}]));
    const kinds = [...this.kinds.keys()].map((text) => JSON.parse(text));
    return writeFrame({ answers: { kinds, ...holders } }, columns);
  }

  private addAnswer(answer: PlainAnswer): void {
    const { pairs, certificate, stats } = answer;
    const { singles, lists } = this;
    if (!this.last || !isSameKind(answer, this.last.answer)) {
      const shared = Object.entries(answer).filter(([name]) => !IN_COLUMNS.has(name));
      const kind = {
        ...Object.fromEntries(shared),
        stats: { algorithm: stats.algorithm, engine: stats.engine },
      };
      this.last = { answer, position: this.kindOf(kind) };
    }
    singles.kind.push(this.last.position);
    singles.total.push(answer.total);
    singles.gap.push(answer.gap);
    singles.tolerance.push(answer.tolerance);
    singles.sizeDual.push(certificate.sizeDual);
    singles.solveMs.push(stats.solveMs);
    singles.verifyMs.push(stats.verifyMs);
    const first = this.pairs.row.length;
    const rows = this.pairs.row.grow(pairs.length);
    const cols = this.pairs.col.grow(pairs.length);
    const values = this.pairs.value.grow(pairs.length);
    for (let at = 0; at < pairs.length; at++) {
      rows[first + at] = pairs[at].row;
      cols[first + at] = pairs[at].col;
      values[first + at] = pairs[at].value;
    }
    lists.unmatchedRows.pushAll(answer.unmatchedRows);
    lists.unmatchedCols.pushAll(answer.unmatchedCols);
    lists.rowDuals.pushAll(certificate.rowDuals);
    lists.colDuals.pushAll(certificate.colDuals);
  }

  private kindOf(kind: unknown): number {
    const text = JSON.stringify(kind);
    const position = this.kinds.get(text) ?? this.kinds.size;
    this.kinds.set(text, position);
    return position;
  }

  private markStarts(): void {
    this.starts.pairs.push(this.pairs.row.length);
    this.starts.unmatchedRows.push(this.lists.unmatchedRows.length);
    this.starts.unmatchedCols.push(this.lists.unmatchedCols.length);
    this.starts.rowDuals.push(this.lists.rowDuals.length);
    this.starts.colDuals.push(this.lists.colDuals.length);
  }
}
